"""Small pieces that every layer uses."""

from typing import TYPE_CHECKING

from stochalm._support.arrays import LARGEST_SHOCK, Array, accumulate, bounded_exp, shocks_by_step
from stochalm._support.cells import as_text_cell, from_text_cell, number_rows
from stochalm._support.counts import whole_number
from stochalm._support.extras import require_extra
from stochalm._support.files import atomic_write
from stochalm._support.quantity import Quantity
from stochalm._support.reliability import ReliabilityWarning, warn

if TYPE_CHECKING:
    from stochalm._support.parameters import Parameters
else:
    # Imported on first use, because reading a table and fitting a law need no pydantic.
    def __getattr__(name: str) -> object:
        if name != "Parameters":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from stochalm._support.parameters import Parameters

        return Parameters
