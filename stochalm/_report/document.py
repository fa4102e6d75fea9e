"""The parts of a document, which the terminal and the HTML page each lay out in their own way.

Every string in them is plain text.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Text:
    """A paragraph. A "finding" stands out, and a "heading" opens part of a section."""

    text: str
    role: Literal["plain", "finding", "heading"] = "plain"


@dataclass(frozen=True)
class Notice:
    """A paragraph that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Code:
    """Text whose layout matters."""

    text: str


@dataclass(frozen=True)
class Cell:
    """A figure with a quieter ``detail``, such as its interval."""

    text: str
    detail: str = ""


@dataclass(frozen=True)
class Table:
    """Rows under headers. The first ``text_columns`` are aligned left, the figures right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    note: str = ""
    text_columns: int = 1

    @property
    def cells(self) -> list[list[Cell]]:
        """The rows, with a ``Cell`` for each plain string."""
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]


@dataclass(frozen=True)
class Chart:
    """What ``draw`` puts on a pair of axes: half the page across unless ``wide``.

    It is drawn only when it is shown, and the terminal leaves it out. The ``legend`` has (label,
    colour) pairs.
    """

    title: str
    draw: Callable[["Axes"], object]
    caption: str = ""
    legend: Sequence[tuple[str, str]] = ()
    wide: bool = False
    height: float = 3.1


Block = Text | Notice | Code | Table | Chart
