"""Wording shared by the reader's refusals and notes."""


class CellError(ValueError):
    """A fault in one cell of a column, to which the table adds the file, row and name."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(position, cause)
        self.position = position
        self.cause = cause


def quoted(text: str, limit: int = 60) -> str:
    """A cell as a message shows it: short, with control characters escaped."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
