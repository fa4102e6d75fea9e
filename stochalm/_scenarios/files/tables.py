"""One pass through a scenario file of any format: its tables of cells, and their account."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from stochalm._scenarios.files.names import dimension_of
from stochalm._tables import InputTable, ReadOptions
from stochalm._tables.account import Account
from stochalm._tables.grid import Grid
from stochalm._tables.plausibility import doubt_unused
from stochalm._tables.rules import UNITS, Dimension


@dataclass
class FilePass:
    """What the user has said of the file, and what has been found so far."""

    path: Path
    options: ReadOptions
    steps_per_year: int | None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Those of the notes that call for a warning."""
    skipped: Counter[str] = field(default_factory=Counter)
    _account: Account | None = None

    def tables(self, grids: Iterable[Grid], options: ReadOptions) -> Iterator[InputTable]:
        """Each run of rows that ``where`` does not empty, mapped as the options say."""
        marks: dict[str, str] = {}
        is_empty = True
        for grid in grids:
            table = InputTable(grid, options, self.notes, marks=marks, skipped=self.skipped)
            if len(table := table.mapped(whole=False)):
                is_empty = False
                yield table
        if is_empty:
            reasons = ", ".join(f"{count:,} ({reason})" for reason, count in self.skipped.items())
            raise ValueError(f"{self.path} has no rows" + f"; skipped {reasons}" * bool(reasons))

    def doubt_unused(self, table: InputTable, used: Collection[str]) -> None:
        """Doubt any other column that holds a few codes, as one that names a set of scenarios."""
        known = len(self.notes)
        doubt_unused(table, used)
        self.doubts += self.notes[known:]

    def add(self, piece: Account) -> None:
        """Count some more rows."""
        self._account = self._account + piece if self._account else piece

    @property
    def account(self) -> Account:
        """That of the rows so far."""
        assert self._account is not None
        return replace(self._account, skipped=dict(self.skipped))

    def unit(self, name: str) -> str:
        """The unit in which a field is read, if it has one."""
        return str(self.account.fields[name].rule.get("unit", ""))

    def dimension(self, name: str, unit: str | None) -> Dimension | None:
        """What a field measures, which the unit given to it in ``columns`` must suit."""
        dimension = dimension_of(name)
        if unit and dimension and dimension not in UNITS[unit][0]:
            suited = [each for each, (suits, _) in UNITS.items() if dimension in suits]
            raise ValueError(
                f"{self.path}: columns.{name}: the unit {unit!r} does not suit this field, which "
                f"takes {', '.join(suited)}"
            )
        return UNITS[unit][0][0] if unit else dimension
