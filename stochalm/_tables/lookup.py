"""The column that a name stands for. A name that fits several is refused with the choices."""

import difflib
from collections.abc import Callable, Mapping, Sequence

from stochalm._tables.grid import Grid
from stochalm._tables.messages import UnmappedError, quoted
from stochalm._tables.names import holds_words, key, words


def by_name(grid: Grid, spellings: Sequence[str]) -> str | None:
    """The column that has the first of these names that any has, as its name or as a label."""
    for labels in ({name: [name] for name in grid.columns}, grid.labels):
        for spelling in spellings:
            if found := _only(grid, spelling, labels, lambda a, b: key(a) == key(b)):
                return found
    return None


def by_description(grid: Grid, wanted: str) -> str | None:
    """The column with this name, this number, these words in a label, or these two labels."""
    if wanted in grid.columns:
        return wanted
    if found := by_name(grid, [wanted]):
        return found
    if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(grid.columns):
        return list(grid.columns)[int(wanted) - 1]
    if found := _only(grid, wanted, grid.labels, holds_words):
        return found
    pairs = {
        name: [f"{one} {other}" for one in labels for other in labels if one != other]
        for name, labels in grid.labels.items()
    }
    return _only(grid, wanted, pairs, lambda a, b: words(a) == words(b))


def _only(
    grid: Grid, wanted: str, labels: Mapping[str, list[str]], matches: Callable[[str, str], bool]
) -> str | None:
    found = [name for name in labels if any(matches(text, wanted) for text in labels[name])]
    if len(exact := [name for name in found if wanted in labels[name]]) == 1:
        return exact[0]
    if len(found) > 1:
        raise UnmappedError(
            f"{grid.source}: {quoted(wanted)} could be any of these columns:" + menu(grid, found)
        )
    return found[0] if found else None


def menu(grid: Grid, names: list[str]) -> str:
    """A line for each of these columns, with its number."""
    numbers = {name: number for number, name in enumerate(grid.columns, 1)}
    lines = [f"\n{numbers[name]:4}  {quoted(name, 200)}" for name in names[:60]]
    return "".join(lines) + (f"\n      and {len(names) - 60} more" if len(names) > 60 else "")


def no_such_column(grid: Grid, wanted: str) -> ValueError:
    """The refusal of a name that no column has."""
    names = list(grid.columns)
    keys = {key(name): name for name in names[:1000]}
    near = difflib.get_close_matches(key(wanted), keys, n=1)
    hint = f" (the nearest is {quoted(keys[near[0]])})" if near else ""
    return ValueError(
        f"{grid.source} has no column {quoted(wanted)}{hint}; its columns are "
        + ", ".join(map(quoted, names[:40]))
    )
