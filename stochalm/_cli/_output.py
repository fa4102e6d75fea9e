"""The terminal: results go to standard output, everything else to standard error."""

import sys
from typing import TYPE_CHECKING

from stochalm._report.blocks import Block, Chart, Code, Notice, Table
from stochalm._report.text import printable, to_json

if TYPE_CHECKING:
    import rich.console
    import rich.table

_COLUMN_GAP = 2
_NARROWEST_TEXT = 24


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(printable(text), file=sys.stderr)


def show_json(document: object) -> None:
    """Print ``document`` as JSON."""
    sys.stdout.write(to_json(document))


def show(*blocks: Block) -> None:
    """Print ``blocks``, each followed by an empty line."""
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    for block in blocks:
        if isinstance(block, Chart):
            continue
        if isinstance(block, Table):
            _show_table(console, block)
        else:
            style = "yellow" if isinstance(block, Notice) else ""
            _show_text(console, block.text, style, wrap=not isinstance(block, Code))
        console.print()


def _show_text(console: "rich.console.Console", text: str, style: str, wrap: bool = True) -> None:
    console.print(printable(text), style=style, soft_wrap=not (wrap and console.is_terminal))


def _show_table(console: "rich.console.Console", table: Table) -> None:
    """Intervals stand beside their figures if there is room, else below. No figure is cut."""
    if table.title:
        _show_text(console, table.title, "bold")
    grid = _grid(table, " ", console.width)
    if (grid.width or 0) > console.width:
        grid = _grid(table, "\n", console.width)
    width = console.width
    console.width = max(width, grid.width or 0)
    console.print(grid)
    console.width = width
    if table.note:
        _show_text(console, table.note, "dim")


def _grid(table: Table, separator: str, room: int) -> "rich.table.Table":
    import rich.box
    import rich.table
    from rich.cells import cell_len
    from rich.text import Text

    rows = [
        [
            Text.assemble(printable(c.text), (c.detail and separator + printable(c.detail), "dim"))
            for c in row
        ]
        for row in table.cells
    ]
    headers = [printable(header) for header in table.headers]
    widths = [
        max(cell_len(line) for row in rows for line in row[i].plain.split("\n")) if rows else 0
        for i in range(len(headers))
    ]
    gaps = _COLUMN_GAP * (len(headers) - 1)
    whole = [max(width, cell_len(header)) for width, header in zip(widths, headers, strict=True)]
    if separator == " " or sum(whole) + gaps <= room:
        widths = whole
    else:  # Wrap the headers, and then the last column of words.
        widths = [max([w, *map(cell_len, h.split())]) for w, h in zip(widths, headers, strict=True)]
        if table.text_columns:
            last, excess = table.text_columns - 1, max(0, sum(widths) + gaps - room)
            widths[last] = max(widths[last] - excess, min(widths[last], _NARROWEST_TEXT))
    grid = rich.table.Table(
        box=rich.box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
        width=sum(widths) + gaps,
    )
    for i, (header, width) in enumerate(zip(headers, widths, strict=True)):
        left = i < table.text_columns
        grid.add_column(
            Text(header), width=width, justify="left" if left else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*row)
    return grid
