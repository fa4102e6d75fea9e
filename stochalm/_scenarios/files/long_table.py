"""From the rows of a long table to blocks of whole scenarios on one time grid."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stochalm._scenarios.files.growth import GROWTH_UNITS, compounded, impossible_step
from stochalm._scenarios.files.names import WEALTH
from stochalm._scenarios.files.pieces import Piece
from stochalm._scenarios.files.tables import FilePass
from stochalm._scenarios.files.units import setting
from stochalm._scenarios.scenarios import Scenarios
from stochalm._support import Array, from_text_cell
from stochalm._tables import quoted
from stochalm._tables.messages import UnmappedError, some_of

_MOST_CELLS_SORTED = 30_000_000
_SAME_TIME = 1e-6
_WHOLE_NUMBER = re.compile(r"(0|-?[1-9]\d{0,17})(\.0+)?", re.ASCII)
_SEVERAL_SETS = "; if the file holds several sets of scenarios, choose one with where"


def long_table_blocks(file: FilePass, pieces: Iterator[Piece]) -> Iterator[Scenarios]:
    """Whole scenarios, in the order in which the file first names them."""
    path, first = file.path, next(pieces)
    if len(first.ids) == 1:  # One row, as ``where`` may leave, shows no order.
        first = Piece.join([first, *islice(pieces, 1)])
    pieces = chain([first], pieces)
    growth = {name: file.unit(name) for name in first.series if file.unit(name) in GROWTH_UNITS}
    if not _in_order(first):
        file.notes.append("Sorted the rows by scenario and time.")
        pieces = iter([_sorted(path, pieces)])
    time = None
    # Labels only, to catch a scenario that comes round again.
    labels: list[NDArray[np.generic]] = []
    for piece in _whole_scenarios(pieces):
        starts = piece.starts()
        if time is None:
            time = _time_grid(path, piece, starts, growth)
        _check_times(path, piece, starts, time)
        if WEALTH not in growth:
            _check_wealth(file, piece)
        series = {
            name: np.array(values.reshape(len(starts), len(time)), order="F")
            for name, values in piece.series.items()
        }
        for name, unit in growth.items():
            series[name] = _index(path, piece, name, unit, len(time))
        labels.append(whole_or_text(piece.ids[starts]))
        yield Scenarios(np.append(0.0, time) if time[0] else time, series, ids=labels[-1])
    check_distinct(path, labels)


def check_distinct(path: Path, labels: list[NDArray[np.generic]]) -> None:
    """Refuse a scenario that comes twice among the labels of a file's blocks."""
    distinct, counts = np.unique(np.concatenate(labels), return_counts=True)
    if counts.max() > 1:
        repeated = quoted(str(distinct[np.argmax(counts)]))
        raise ValueError(f"{path} holds scenario {repeated} more than once{_SEVERAL_SETS}")


def _in_order(piece: Piece) -> bool:
    """Whether each scenario's rows stand together, with time rising."""
    starts = piece.starts()
    falls = np.flatnonzero(piece.time[1:] < piece.time[:-1]) + 1
    together = len(np.unique(piece.ids[starts])) == len(starts) <= len(piece.ids) / 2
    return together and bool(np.isin(falls, starts).all())


def _sorted(path: Path, pieces: Iterator[Piece]) -> Piece:
    held, cells = [], 0
    for piece in pieces:
        held.append(piece)
        if (cells := cells + len(piece.ids) * (len(piece.series) + 2)) > _MOST_CELLS_SORTED:
            raise ValueError(
                f"{path} is not in order of scenario and then time, and has too many cells (over "
                f"{_MOST_CELLS_SORTED:,}) to sort in memory; sort it first"
            )
    whole = Piece.join(held)
    _, first_seen, scenario = np.unique(whole.ids, return_index=True, return_inverse=True)
    return whole.take(np.lexsort((whole.time, first_seen[scenario])))


def _whole_scenarios(pieces: Iterator[Piece]) -> Iterator[Piece]:
    """The same rows, cut where a scenario ends."""
    held = next(pieces)
    for piece in pieces:
        last = int(held.starts()[-1])
        if last:
            yield held.take(slice(last))
        held = Piece.join([held.take(slice(last, None)), piece])
    yield held


def _time_grid(
    path: Path, piece: Piece, starts: NDArray[np.intp], growth: Collection[str]
) -> Array:
    """The times of the first scenario that has the usual number of rows.

    The series given as ``growth`` need no row for time 0.
    """
    lengths = np.diff(starts, append=len(piece.ids))
    counts = np.bincount(lengths)
    usual = np.flatnonzero(counts == counts.max())[-1]
    start = starts[np.argmax(lengths == usual)]
    time = piece.time[start : start + usual]
    _check_rising(path, piece, start, start + usual)
    is_one_step_in = time[0] > 0 and np.allclose(time[1:2], 2 * time[0], rtol=0.01)
    levels = [name for name in piece.series if name not in growth]
    if is_one_step_in and not levels:
        return time
    if time[0] != 0 or len(time) < 2:
        found = f"starts at time {time[0]:g}" if time[0] else "has only time 0"
        fault = (
            f"{_place(path, piece, start)} {found}; time is in years from 0, and each scenario "
            "needs its starting values and at least one step"
        )
        if is_one_step_in:
            raise UnmappedError(
                f"{fault}. Only returns need no start: list {some_of(levels)} in ignore, or map "
                f'them as in columns.{WEALTH} = {{ column = "...", unit = "returns" }}'
            )
        raise ValueError(fault)
    return time


def _index(path: Path, piece: Piece, name: str, unit: str, times: int) -> Array:
    """Each row holds the growth over the step that ends at its time."""
    values, has_start = piece.series[name].reshape(-1, times), int(piece.time[0] == 0)
    if has_start and len(np.unique(np.nan_to_num(values[:, 0]))) > 1:
        raise ValueError(
            f"{path}: the {unit} of {name} differ between scenarios at time 0, where no step "
            "ends; number the steps from 1, or leave those rows out with where"
        )
    if fault := impossible_step(values[:, has_start:], unit, name):
        scenario, step, cause = fault
        raise UnmappedError(f"{_place(path, piece, scenario * times + step + has_start)}: {cause}")
    return compounded(values[:, has_start:], unit)


def _check_times(path: Path, piece: Piece, starts: NDArray[np.intp], time: Array) -> None:
    ends = np.append(starts[1:], len(piece.ids))
    even = ((ends - starts) == len(time)).all()
    if even and np.abs(piece.time.reshape(-1, len(time)) - time).max() <= _SAME_TIME:
        return
    for start, end in zip(starts, ends, strict=True):
        _check_rising(path, piece, start, end)
        own = piece.time[start:end]
        shared = min(len(own), len(time))
        if (differs := np.abs(own[:shared] - time[:shared]) > _SAME_TIME).any():
            step = int(np.argmax(differs))
            at, fault = start + step, f"has time {own[step]:g} where the others have {time[step]:g}"
        elif len(own) != len(time):
            at, fault = end - 1, f"has {len(own)} rows, to time {own[-1]:g}, where the others "
            fault += f"have {len(time)}, to time {time[-1]:g}"
        else:
            continue
        raise ValueError(f"{_place(path, piece, at)} {fault}, so the scenarios are ragged")


def _check_rising(path: Path, piece: Piece, start: int, end: int) -> None:
    if (falls := np.flatnonzero(piece.time[start + 1 : end] <= piece.time[start : end - 1])).size:
        at = start + falls[0] + 1
        fault = (
            "twice" + _SEVERAL_SETS if piece.time[at] in piece.time[start:at] else "out of order"
        )
        raise ValueError(f"{_place(path, piece, at)} has time {piece.time[at]:g} {fault}")


def _check_wealth(file: FilePass, piece: Piece) -> None:
    if WEALTH in piece.series and (faulty := piece.series[WEALTH] <= 0).any():
        at = int(np.argmax(faulty))
        raise UnmappedError(
            f"{_place(file.path, piece, at)} has a {WEALTH} of {piece.series[WEALTH][at]:g}; it is "
            "the value of an investment, not a return, and must be positive. If the file holds "
            f"returns, set {setting(file.account, WEALTH, 'returns')}"
        )


def _place(path: Path, piece: Piece, position: int) -> str:
    return f"{path}, row {piece.rows[position]}: scenario {quoted(str(piece.ids[position]))}"


def whole_or_text(ids: NDArray[np.generic]) -> NDArray[np.generic]:
    """Whole numbers if they all are, else text."""
    if ids.dtype.kind in "iu":
        return ids
    texts = [str(label) for label in ids]
    if all(map(_WHOLE_NUMBER.fullmatch, texts)):
        return np.array([int(text.partition(".")[0]) for text in texts])
    return np.array([from_text_cell(text) for text in texts])
