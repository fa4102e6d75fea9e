"""Labels in CSV cells, which a spreadsheet must not take for formulas."""

_FORMULA_MARKS = ("=", "+", "-", "@")


def as_text_cell(label: str) -> str:
    """``label`` behind an apostrophe if it starts like a formula."""
    return "'" + label if label.lstrip("' \t\r\n").startswith(_FORMULA_MARKS) else label


def from_text_cell(cell: str) -> str:
    """The label that ``as_text_cell`` was given."""
    return cell.removeprefix("'") if as_text_cell(cell) != cell else cell
