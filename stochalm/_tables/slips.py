"""Values that are well-formed numbers but probably not observations: codes and typing slips."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array

_NINES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0)
_CODES = frozenset({*(-nines for nines in _NINES), *_NINES[1:], -888.0, -8888.0, -9999999.0})
#: With fewer values than this, nothing can be called far from the rest.
_FEWEST_TO_JUDGE = 10
# As a log change. The crash of October 1987 was 0.23 in a day.
_SMALLEST_BREAK = 0.26


def are_levels(values: Array) -> bool:
    """Whether each value is close to the last. In ranks, which one huge value cannot swamp."""
    return _persistence(values) > 0.7


def _persistence(values: Array) -> float:
    """The rank correlation of each value with the last, or NaN if there is too little to tell."""
    if len(values) < _FEWEST_TO_JUDGE or values.min() == values.max():
        return np.nan
    ordered = np.sort(values)
    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
    centred = ranks - ranks.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def growth_base(values: Array) -> int | None:
    """1 or 100, if the values scatter about it as gross returns do, and do not wander as levels."""
    if len(values) < _FEWEST_TO_JUDGE or values.min() <= 0:
        return None
    # A random walk of n values keeps a correlation above 1 - 18 / n about 199 times in 200.
    if not _persistence(values) < min(0.6, 1 - 18 / len(values)):
        return None
    return next((base for base in (1, 100) if 0.9 < np.median(values) / base < 1.25), None)


def breaks(steps: Array) -> list[int]:
    """The positions of up to three log changes that stand far apart from all the others."""
    if len(steps) < _FEWEST_TO_JUDGE:
        return []
    sizes = np.abs(steps - np.median(steps))
    order = np.argsort(-sizes)
    least = max(_SMALLEST_BREAK, 10 * float(np.median(sizes)))
    for count, gap in ((3, 4), (2, 4), (1, 3)):
        if sizes[order[count - 1]] > max(least, gap * sizes[order[count]]):
            return sorted(order[:count].tolist())
    return []


def is_negative_code(values: Array) -> NDArray[np.bool_]:
    """For each value, whether it is a number such as -999, which often stands for a missing one."""
    if not (values <= -_NINES[0]).any():
        return np.zeros(values.shape, dtype=bool)
    return np.isin(values, [code for code in _CODES if code < 0])


def with_exact_codes(values: Array, given: Iterable[float]) -> Array:
    """The values, with each code as it is written if single precision has rounded it."""
    with np.errstate(over="ignore", invalid="ignore"):
        known = values[~np.isnan(values)]
        # Whole numbers fit single precision without having been rounded to it.
        if (known.astype(np.float32) != known).any() or (known.astype(np.int32) == known).all():
            return values
        exact = values.copy()
        for code in (*_CODES, *given):
            exact[values == float(np.float32(code))] = code
    return exact


def likely_code(values: Array) -> tuple[float, bool] | None:
    """An extreme such as -99.99 that may stand for a missing value, and whether it surely does.

    It surely does if a gap wider than half the range of the other values parts it from them, or
    if it is the only negative value.
    """
    others = values[~np.isin(values, list(_CODES))]
    for code in (float(values.min()), float(values.max())):
        if code not in _CODES:
            continue
        if others.size >= _FEWEST_TO_JUDGE:
            low, high = float(others.min()), float(others.max())
            if max(low - code, code - high) > high / 2 - low / 2 or code < 0 <= low:
                return code, True
        if code < 0:
            return code, False
    return None


def slips(values: Array) -> list[tuple[int, str]]:
    """The position of the first of each kind of slip, and words to follow 'row 5 holds 7, '."""
    if len(values) < _FEWEST_TO_JUDGE:
        return []
    with np.errstate(all="ignore"):
        nonzero = np.flatnonzero(values)
        found = _false_zeros(values)
        for at, cause in _misplaced_points(values[nonzero]) or _lone_value(values[nonzero]):
            found.append((int(nonzero[at]), cause))
    return found


def _false_zeros(values: Array) -> list[tuple[int, str]]:
    """Zeros among values that otherwise move in steps far too small to reach zero."""
    zero = values == 0
    others = values[~zero]
    if not zero.any() or others.size < _FEWEST_TO_JUDGE:
        return []
    steps = np.abs(np.diff(others))
    edges = np.flatnonzero(zero[1:] != zero[:-1])
    leaps = edges[np.abs(np.diff(values))[edges] > 5 * np.quantile(steps, 0.95)]
    if not leaps.size or not steps.any():
        return []
    at = int(leaps[0] + zero[leaps[0] + 1])
    cause = "far from the values beside it; if that marks a missing value, set missing (--missing) "
    return [(at, cause + "to 0")]


def _misplaced_points(values: Array) -> list[tuple[int, str]]:
    """Steps by about a power of ten, in positive values that never otherwise move so far."""
    if values.size < _FEWEST_TO_JUDGE or values.min() <= 0:
        return []
    decades = np.diff(np.log10(values))
    slack = min(0.3, max(0.03, 3 * float(np.quantile(np.abs(decades), 0.75))))
    suspect: NDArray[np.bool_] = (np.abs(decades - decades.round()) < slack) & (
        np.abs(decades) > 0.5
    )
    suspect &= np.abs(decades) > 2.5 * np.abs(decades[~suspect]).max(initial=0)
    if not suspect.any() or suspect.mean() > 0.25:
        return []
    step = int(np.argmax(suspect))
    # If only the first step is odd, it is the first value that differs from the rest.
    at, beside = (0, 1) if step == 0 and not suspect[1] else (step + 1, step)
    factor = f"{10 ** abs(decades[step].round()):,.0f}"
    size = f"{factor} times" if values[at] > values[beside] else f"1/{factor} of"
    return [(at, f"about {size} the {values[beside]:g} beside it; check its units")]


def _lone_value(values: Array) -> list[tuple[int, str]]:
    """One value many times as far from its neighbours, or from the median, as any other."""
    if values.size < _FEWEST_TO_JUDGE:
        return []
    cause = "far from all the other values; check it"
    distances = np.abs(values - np.median(values))
    at = int(np.argmax(distances))
    if distances[at] > 15 * np.delete(distances, at).max() > 0:
        return [(at, cause)]
    # A short number that recurs is likelier a code, so it need not lie so far out.
    others, extreme = distances[values != values[at]], float(values[at])
    is_new_code = extreme == float(f"{extreme:.6g}") and extreme not in _CODES
    if (
        is_new_code
        and _FEWEST_TO_JUDGE <= others.size < values.size - 1
        and distances[at] > 4 * others.max() > 0
    ):
        return [(at, "far from the rest; if that marks a missing value, set missing (--missing)")]
    mirrored = np.pad(values, 1, mode="reflect")
    before, after = mirrored[:-2], mirrored[2:]
    distances = np.abs(values - values.clip(np.minimum(before, after), np.maximum(before, after)))
    # At either end no step back confirms it, and it may be a true jump.
    distances[[0, -1]] /= 4
    at = int(np.argmax(distances))
    rest = np.delete(values, at)
    return (
        [(at, cause)]
        if distances[at] > 6 * np.abs(np.diff(rest)).max() and are_levels(rest)
        else []
    )
