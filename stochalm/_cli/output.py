"""The terminal: results go to standard output, everything else to standard error."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from stochalm._cli import process
from stochalm._report.document import Block, Cell, Chart, Code, Notice, Table
from stochalm._text import printable, to_json

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

_GAP = 2
_NARROWEST_WORDS = 24
# A pipe or a file has no edge, and a row that stays on one line is easier to search.
_PIPE_WIDTH = 180


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    process.write_to_stderr(text)


def show_json(document: object) -> None:
    """Print ``document`` as JSON."""
    show_raw([to_json(document)])


def show_raw(pieces: Iterable[str]) -> None:
    """Print text that is meant for another program."""
    sys.stdout.writelines(pieces)
    sys.stdout.flush()  # A closed pipe is handled here, but would be a traceback at exit.


def show(*blocks: Block) -> None:
    """Print ``blocks``, each followed by an empty line."""
    from rich.console import Console

    width = None if sys.stdout.isatty() or "COLUMNS" in os.environ else _PIPE_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    for block in blocks:
        if isinstance(block, Chart):
            continue
        if isinstance(block, Table):
            _show_table(console, block)
        else:
            style = "yellow" if isinstance(block, Notice) else ""
            _show_text(console, block.text, style, wrap=not isinstance(block, Code))
        console.print()


def _show_text(console: "Console", text: str, style: str, wrap: bool = True) -> None:
    console.print(printable(text), style=style, soft_wrap=not (wrap and console.is_terminal))


def _show_table(console: "Console", table: Table) -> None:
    """No figure is ever cut or wrapped.

    If the table is too wide, intervals go below their figures, then words wrap, and then the
    columns continue in a further table.
    """
    if table.title:
        _show_text(console, table.title, "bold")
    left = table.text_columns
    for stacked in (False, True):
        rows = [[_text(Cell(header), stacked) for header in table.headers]]
        rows += [[_text(cell, stacked) for cell in row] for row in table.cells]
        widths = [
            max(_width(cell.plain, "\n") for cell in column) for column in zip(*rows, strict=True)
        ]
        if _total(widths) <= console.width:
            break
    else:
        widths = [
            max([_width(header.plain, None), *(_width(cell.plain, "\n") for cell in cells)])
            for header, *cells in zip(*rows, strict=True)
        ]
        if left:
            narrowest = min(widths[left - 1], _NARROWEST_WORDS)
            if (room := console.width - _total(widths) + widths[left - 1]) >= narrowest:
                widths[left - 1] = min(widths[left - 1], room)
            else:
                widths[left - 1] = min(widths[left - 1], max(narrowest, console.width // 3))
    for part, columns in enumerate(_column_groups(widths, left, console.width)):
        if part:
            console.print()
        chosen = [[row[i] for i in columns] for row in rows]
        _show_grid(console, chosen, [widths[i] for i in columns], left)
    if table.note:
        _show_text(console, table.note, "dim")


def _text(cell: Cell, stacked: bool) -> "Text":
    from rich.text import Text

    bare = printable(cell.detail).removeprefix("(").removesuffix(")")
    detail = bare and (f"\n{bare}" if stacked else f" ({bare})")
    return Text.assemble(printable(cell.text), (detail, "dim"))


def _width(text: str, separator: str | None) -> int:
    from rich.cells import cell_len

    return max(map(cell_len, text.split(separator)), default=0)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _column_groups(widths: Sequence[int], left: int, room: int) -> Iterator[list[int]]:
    """As many columns at a time as fit, each time after the ``left`` columns of words."""
    group = list(range(left))
    for column in range(left, len(widths)):
        if len(group) > left and _total([widths[i] for i in (*group, column)]) > room:
            yield group
            group = list(range(left))
        group.append(column)
    yield group


def _show_grid(console: "Console", rows: list[list["Text"]], widths: list[int], left: int) -> None:
    from rich import box, table

    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i, (header, width) in enumerate(zip(rows[0], widths, strict=True)):
        grid.add_column(
            header, width=width, justify="left" if i < left else "right", overflow="fold"
        )
    for row in rows[1:]:
        grid.add_row(*row)
    usual, console.width = console.width, max(console.width, _total(widths))
    console.print(grid)
    console.width = usual
