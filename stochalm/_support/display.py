"""The one way by which a lower layer reaches ``_report``: by name, when something is shown."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def display(module: str) -> ModuleType:
    """A module of ``_report``, imported on first use."""
    return import_module(f"stochalm._report.{module}")


class Displayed:
    """What a notebook shows as a table. ``_report.notebook`` must know the class."""

    def _shown(self) -> object:
        """What stands for this object in its tables and charts."""
        return self

    def _repr_html_(self) -> str | None:
        return cast("str | None", display("notebook").html(self._shown()))

    def _plot(self, axes: "Axes | None", choice: str | None = None) -> "Axes":
        return cast("Axes", display("notebook").plot(self._shown(), axes, choice))
