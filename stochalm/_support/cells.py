"""CSV cells: labels that a spreadsheet must not take for formulas, and exact numbers."""

from pydantic_core import to_json

from stochalm._support.arrays import Array

_FORMULA_MARKS = ("=", "+", "-", "@")


def as_text_cell(label: str) -> str:
    """``label`` behind an apostrophe if it starts like a formula."""
    return "'" + label if label.lstrip("' \t\r\n").startswith(_FORMULA_MARKS) else label


def from_text_cell(cell: str) -> str:
    """The label that ``as_text_cell`` was given."""
    return cell.removeprefix("'") if as_text_cell(cell) != cell else cell


def number_rows(values: Array, separator: str = ",") -> list[str]:
    """Each row as the shortest text that reads back as the same doubles."""
    # Several times as fast as repr.
    text = to_json(values.tolist()).decode()[2:-2]
    text = text.replace("NaN", "nan").replace("Infinity", "inf").replace(",", separator)
    return text.split(f"]{separator}[")
