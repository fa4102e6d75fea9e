"""How a reader declares the fields of its table, and what it gets back for each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from stochalm._support import Array
from stochalm._tables.rules import Dimension


@dataclass(frozen=True)
class TableField:
    """One field. Mapping, control totals, plausibility and ``stochalm inspect`` follow from it."""

    spellings: tuple[str, ...] = ()
    """Its headers in order of preference, before its own name. Case and punctuation are free."""
    unit: Dimension | None = None
    """A header such as 'term (months)' or 'charge (bps)' is converted to it."""
    usual: tuple[float, float] = (0.0, math.inf)
    """Where the highest value lies in a usual table. Beyond that, the unit is in doubt."""
    beside: tuple[str, ...] = ()
    """Other amounts. If there are any, ``usual`` is for this one's ratio to the largest of them."""
    words: Mapping[str, object] | None = None
    """For a field of text, the meaning of each word that it may hold."""
    prefix: str | None = None
    """For a field that maps names to numbers: each column PREFIX_NAME gives one."""
    required: bool = False
    may_be_empty: bool = True
    """Whether an empty cell takes the field's default, if it has one."""
    alternative: str | None = None
    """A field whose value explains an empty cell in this one."""


@dataclass(frozen=True)
class Source:
    """The table's column ``name`` times ``scale`` is the ``field``, or one ``member`` of it."""

    field: str
    declared: TableField
    name: str
    scale: Fraction = Fraction(1)
    unit_is_stated: bool = False
    member: str | None = None
    read_as: str = ""
    """What the values were taken for, if the field declares no unit."""

    @property
    def key(self) -> str:
        """Its name in ``columns`` and ``expect``."""
        return self.field if self.member is None else f"{self.declared.prefix}_{self.member}"


#: Each source with its values: numbers in the field's unit, NaN where empty; or else words.
Readings = Sequence[tuple[Source, Array | Sequence[object]]]
