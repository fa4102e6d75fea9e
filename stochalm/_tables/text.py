"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from pathlib import Path
from statistics import mode
from typing import TYPE_CHECKING, Self, TextIO, TypeAlias

from stochalm._tables.dates import is_date
from stochalm._tables.numbers import is_number, is_plain, resembles_number
from stochalm._tables.options import ReadOptions, check_size

if TYPE_CHECKING:
    from _csv import Reader

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in the file, and its trimmed cells."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = (
    (rb"\x1f\x8b", "compressed with gzip; unpack it first"),
    (rb"%PDF", "a PDF document, not a table"),
    (rb"(?i)\s*<(!doctype|html|\?xml|table)", "a web page or XML, not a table; save it as CSV"),
    (rb'\s*(\[\s*)?\{\s*"', "JSON, not a table; save it as CSV"),
)
_SEPARATORS = ("\t", ";", "|", ",", " ")
_PADDING = " \t\r\n\0\x1a\xa0\u200b\u202f\u3000\ufeff"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_LINES_SAMPLED = 120
_LONGEST_SAMPLED = 50_000


@dataclass(frozen=True)
class TextFile:
    """A file of delimited text, and how to split it."""

    path: Path
    encoding: str
    separator: str

    @classmethod
    def inspect(cls, path: Path, options: ReadOptions, notes: list[str]) -> Self:
        """Find the encoding and the separator from the start of the file."""
        encoding = _encoding(path, options.get("encoding"), notes)
        with cls(path, encoding, ",").open() as stream:
            lines, budget = [], 200_000
            for line in islice(stream, _LINES_SAMPLED):
                lines.append(line[:_LONGEST_SAMPLED])
                if (budget := budget - len(lines[-1])) < 0:
                    break
        return cls(path, encoding, _separator(lines, options.get("decimal")))

    def open(self) -> TextIO:
        """The file as text."""
        # A byte that cannot be decoded spoils a label at worst: in a number it is refused.
        return self.path.open(encoding=self.encoding, errors="replace")

    def count_cells(self) -> int:
        """A quick estimate, from the line ends and separators."""
        content = self.path.read_bytes()
        lines = max(content.count(b"\n"), content.count(b"\r"))
        return lines + (content.count(self.separator.encode()) if self.separator != " " else 0)


class TextRows:
    """The rows of an open file, one by one or, where they are plain numbers, many at once."""

    def __init__(self, file: TextFile, stream: TextIO) -> None:
        self._file, self._stream = file, stream
        self._put_back: deque[str] = deque()
        self.lines_read = 0

    def _lines(self) -> Iterator[str]:
        while line := self._put_back.popleft() if self._put_back else self._stream.readline():
            self.lines_read += 1
            yield line

    def __iter__(self) -> Iterator[Row]:
        reader = _reader(self._lines(), self._file.separator)
        while True:
            number = self.lines_read + 1
            try:
                cells = next(reader, None)
                if cells and self.lines_read > number and _swallows_rows(cells):
                    raise csv.Error
            except csv.Error:
                cause = (
                    "a quotation mark is never closed"
                    if self.lines_read > number
                    else f"a cell is too long: it has over {csv.field_size_limit():,} characters"
                )
                raise ValueError(f"{self._file.path}, row {number}: {cause}") from None
            if cells is None:
                return
            check_size(self._file.path, columns=len(cells) if number > 1 else 0)
            yield number, [cell.strip(_PADDING) for cell in cells]

    def plain_columns(self, rows: int, width: int) -> list[list[str]] | None:
        """The next rows, if each is ``width`` plain numbers. Otherwise they stay unread."""
        if self._put_back:
            return None
        separator = self._file.separator
        lines = list(islice(self._stream, rows))
        text = "".join(lines).removesuffix("\n")
        even = set(map(str.count, lines, repeat(separator))) == {width - 1}
        if even and is_plain(text, f".,\n{separator}"):
            cells = text.replace("\n", separator).split(separator)
            if all(cells):
                self.lines_read += len(lines)
                return [cells[column::width] for column in range(width)]
        self._put_back.extend(lines)
        return None


def _reader(lines: Iterable[str], separator: str) -> "Reader":
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _swallows_rows(cells: list[str]) -> bool:
    """Whether a cell of several lines holds rows of data rather than wrapped text."""
    return any(
        "\n" in cell and (cell.endswith("\n") or cell.count("\n") > 1) and resembles_number(cell)
        for cell in cells
    )


def _encoding(path: Path, given: str | None, notes: list[str]) -> str:
    with path.open("rb") as stream:
        head = stream.read(1 << 20)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for signature, description in _OTHER_FORMATS:
        if re.match(signature, head):
            raise ValueError(f"{path} is {description}")
    if given:
        try:
            "".encode(given)
        except LookupError:
            raise ValueError(f"unknown encoding {given!r}") from None
        return given
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head[:4096])) > len(head[:4096]) / 50:
        raise ValueError(f"{path} is not a CSV, TSV, xlsx or Parquet file")
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    undecoded = text.count("\ufffd")
    if 2 * undecoded <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    notes.append(
        "Read the text as Windows-1252, since it is not UTF-8; if names look wrong, set "
        "encoding (--encoding)."
    )
    return "cp1252"


def _separator(lines: list[str], decimal: str | None) -> str:
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0])):
        return declared[1]
    commas_are_decimal = decimal == "," and not any('"' in line for line in lines)
    candidates = [each for each in _SEPARATORS if each != "," or not commas_are_decimal]
    return max(candidates, key=partial(_merit, lines))


def _merit(lines: list[str], separator: str) -> tuple[float, bool]:
    """How well a separator leaves numbers and dates, then whether it gives them a header.

    A separator that is absent leaves each line whole, which is right for a single column.
    """
    try:
        rows = [[cell.strip(_PADDING) for cell in row] for row in _reader(lines, separator)]
    except csv.Error:
        return 0.0, False
    readable = total = 0.0
    data_widths, label_widths = [], set()
    for row in rows:
        # In a wide table the numbers may all stand after the words.
        cells = row[:20] + row[20:][-20:]
        values = [cell for cell in cells if is_number(cell) or is_date(cell)]
        total += _digits(cells) > 0
        readable += _digits(values) / (_digits(cells) or 1)
        if values:
            data_widths.append(len(row))
        else:
            label_widths.add(len(row))
    width = mode(data_widths or [1])
    share = readable / (total or 1)
    if width > 1 and separator in "\t;|":
        return share + 0.3, True  # these are seldom in a file for any other reason
    return round(share - (separator == " ") * 0.2, 1), width > 1 and width in label_widths


def _digits(cells: list[str]) -> int:
    return sum(map(str.isdigit, "".join(cells)))
