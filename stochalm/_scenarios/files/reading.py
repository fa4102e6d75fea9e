"""A scenario file as a source of blocks."""

import os
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Unpack, cast

import numpy as np

from stochalm._scenarios.files.academy import academy_blocks, has_scenario_rows, series_name
from stochalm._scenarios.files.long_table import long_table_blocks
from stochalm._scenarios.files.pieces import parquet_grids, table_pieces
from stochalm._scenarios.files.tables import FilePass
from stochalm._scenarios.files.units import find_slip, rates_in_percent, unit_doubts
from stochalm._scenarios.scenarios import Scenarios, gather, with_context
from stochalm._support import Array, warn, whole_number
from stochalm._tables import ReadOptions, file_format, settle
from stochalm._tables.account import Account
from stochalm._tables.grid import read_grid_pieces
from stochalm._tables.layout import is_total
from stochalm._tables.messages import RowsNote, UnmappedError, some_of
from stochalm._tables.options import check_options
from stochalm._tables.rules import parse_rule

# The units are judged on about this many values of each series.
_VALUES_JUDGED = 20_000
_ADVICE = "; columns (--columns) can say which column of the file gives a series"


class ScenarioFile:
    """Scenarios in a file, read a block at a time. Pass it to ``run`` in place of a model.

    The start of the file is checked at once and the rest as it is read.

    Parameters
    ----------
    path
        A long table (``scenario``, ``time`` in years from 0, then one column a series) in CSV, TSV,
        xlsx, xls or Parquet; or one scenario a row, as in the Academy generator's layout.
    academy
        What such rows hold, where their values do not show it: ``"wealth"``, ``"factors"`` or a
        series such as ``"rate_1y"``.
    steps_per_year
        How many steps make a year, where the file only counts them. Rows with no header are
        monthly by default.
    finite_mean
        Whether the generator's indices are known to have a mean, which no sample can show.
        Otherwise a measure that needs one, such as the CTE of a ratchet, comes with a warning.
    **options
        Those of :func:`read_table`, other than ``missing``. The fields of ``columns`` are
        ``scenario``, ``time`` and the name of any series. With ``expect`` the whole file is
        checked at once.

    Attributes
    ----------
    names : tuple of str
        The series.
    time : numpy.ndarray
        Years from 0.
    notes : list of str
        What was skipped or assumed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import stochalm as alm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "equity.csv")
    ...     count = alm.write_scenarios(alm.simulate(alm.MGWP(), years=5, scenarios=20), path)
    ...     len(alm.ScenarioFile(path).read()) == count
    True
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        academy: str | None = None,
        steps_per_year: int | None = None,
        finite_mean: bool = False,
        **options: Unpack[ReadOptions],
    ) -> None:
        if academy is not None:
            series_name(academy)
        check_options(options)
        if options.get("missing") is not None:
            raise ValueError("a scenario needs every value, so its file takes no 'missing'")
        if steps_per_year is not None:
            steps_per_year = whole_number("steps_per_year", steps_per_year, 1)
        self.path = Path(path)
        self.notes: list[str] = []
        self._academy, self._steps_per_year, self._options = academy, steps_per_year, options
        self._finite_mean, self._has_warned = finite_mean, False
        self._account: Account | None = None
        self._summaries: set[str] = set()
        with closing(self._parse(file := self._start())) as blocks:
            first = next(blocks)
        self.names: tuple[str, ...] = first.names
        self.time: Array = first.time
        self._is_numbered = first.ids is not None and str(first.ids[0]).isdecimal()
        self._take_note(file.notes)
        self._judge(first, file)
        if options.get("expect"):  # A run may stop short of the end of the file.
            file_account(self)

    def _judge(self, first: Scenarios, file: FilePass) -> None:
        """Refuse what the first scenarios show to be impossible, and warn of what is unlikely."""
        if (count := self._steps_per_year) and not np.allclose(np.diff(self.time), 1 / count, 0.02):
            raise ValueError(
                f"{self.path}: steps_per_year is {count}, but the time runs "
                f"{', '.join(f'{x:.3g}' for x in self.time[:3])}... in years; leave it out, and "
                "give the unit of columns.time"
            )
        sample = first.select(slice(max(10, _VALUES_JUDGED // self.time.size)))
        refused = rates_in_percent(sample, file.account)
        self._refusals = {name: f"{self.path}: {cause}" for name, cause in refused.items()}
        if len(refused) == len(self.names):
            raise UnmappedError(self._refusals[self.names[0]])
        with np.errstate(all="ignore"):
            doubts = [*unit_doubts(sample, file.account), *file.doubts]
        self._take_note([f"{cause}." for cause in refused.values()])
        if doubts:
            warn(f"{self.path}: {' '.join(doubts)}")
        self._look_for_slip(first)

    def __repr__(self) -> str:
        return f"ScenarioFile({str(self.path)!r})"

    def blocks(self, size: int) -> Iterator[Scenarios]:
        """The scenarios in order, a block at a time.

        Parameters
        ----------
        size
            The most scenarios in a block.

        Yields
        ------
        Scenarios
        """
        for block in self._stream():
            yield from block.blocks(size)

    def read(self) -> Scenarios:
        """All the scenarios, in memory.

        Returns
        -------
        Scenarios
        """
        if self._refusals:
            raise UnmappedError(next(iter(self._refusals.values())))
        blocks = list(self._stream())
        return gather(iter(blocks), sum(map(len, blocks)))

    def _start(self) -> FilePass:
        return FilePass(self.path, self._options, self._steps_per_year)

    def _stream(self) -> Generator[Scenarios, None, None]:
        file = self._start()
        for block in self._parse(file):
            self._look_for_slip(block)
            self._take_note(file.notes)
            yield with_context(
                block,
                advice=_ADVICE,
                unreadable=self._refusals,
                means_unknown=not self._finite_mean,
            )
        self._take_note(file.notes)
        settle(account := replace(file.account, notes=self.notes), self._options)
        lost = [note for note in file.notes if isinstance(note, RowsNote)] if file.skipped else []
        if lost and self._account is None and "rows" not in (self._options.get("expect") or {}):
            warn(
                f"{self.path}: {' '.join(lost)} If the rows are right, say so: "
                f"expect = {{ rows = {account.rows_used} }}."
            )
        self._account = account

    def _look_for_slip(self, block: Scenarios) -> None:
        if not self._has_warned and (slip := find_slip(block)):
            self._has_warned = True
            warn(f"{self.path}: {slip}.")
        labels = block.ids.tolist() if block.ids is not None and block.ids.dtype.kind == "U" else []
        summaries = [x for x in labels if is_total([x]) and x not in self._summaries]
        if summaries and self._is_numbered and "rows" not in (self._options.get("expect") or {}):
            self._summaries.update(summaries)
            warn(
                f"{self.path}: {some_of(summaries)} is read as a scenario like the others. where "
                "can leave it out, and the number of rows in expect confirms it."
            )

    def _take_note(self, notes: list[str]) -> None:
        """In place, so that whoever holds the list sees what the end of the file adds."""
        self.notes[:] = dict.fromkeys(self.notes + notes)

    def _parse(self, file: FilePass) -> Generator[Scenarios, None, None]:
        if file_format(self.path) == "parquet":
            rest = parquet_grids(self.path)
        else:
            rest = read_grid_pieces(self.path, self._options, file.notes, file.skipped)
        if (first := next(rest, None)) is None:
            raise ValueError(f"{self.path} has no rows")
        grids = chain([first], rest)
        time = parse_rule("time", (self._options.get("columns") or {}).get("time"))
        if has_scenario_rows(first) and time.headers == ("time",):
            yield from academy_blocks(file, grids, self._academy)
        elif self._academy is None:
            yield from long_table_blocks(file, table_pieces(file, grids))
        else:
            raise ValueError(f"academy is for a file with no header, but {self.path} has one")


def file_account(file: ScenarioFile) -> Account:
    """The account of the whole file: from the last complete pass, or else from a new one."""
    if file._account is None:  # noqa: SLF001
        deque(file._stream(), maxlen=0)  # noqa: SLF001
    return cast(Account, file._account)  # noqa: SLF001
