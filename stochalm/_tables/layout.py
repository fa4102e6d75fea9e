"""Finding the table among titles, units, totals and notes.

The columns that mostly hold numbers or dates are the *value columns*. A row is *solid* if it has
a value in the key column: the one with dates, or else the first value column. The table runs from
the first solid row to the last. A row at either edge that looks like mistyped data stays in, so
that it is refused and not dropped. So does a solid row that calls itself a total: ``totals``
decides that by its arithmetic.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from stochalm._tables.dates import is_date
from stochalm._tables.messages import Aside, RowsNote, counted, quoted
from stochalm._tables.names import calendar_role, key as name_key, says_percent
from stochalm._tables.numbers import is_missing, is_number, resembles_number
from stochalm._tables.text import Row

_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|average|avg|mean|median|min(imum)?|max(imum)?|"
    r"count|std\.? ?dev\.?|standard deviation):?|totals? (?!return)\D+",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|%.*|[$£€]|(in )?(per ?cent|pct|usd|eur|gbp|bps?|years?|units?|index points)"
    r"|[ymd]{2,4}([-/.][ymd]{2,4})+|-{3,}",
    re.IGNORECASE,
)
_KEY_HEADINGS = frozenset({"name", "description", "definition", "meaning", "label", "note", "code"})
_ROWS_SAMPLED = 300


def _is_value(cell: str) -> bool:
    return is_date(cell) or is_number(cell)


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def is_total(cells: Iterable[str]) -> bool:
    """Whether a row is labelled as a total, a mean or the like."""
    return any(map(_SUMMARY.fullmatch, cells))


def _is_comment(cells: list[str]) -> bool:
    return bool(re.match(r"#[ a-z]|##|//|```", cells[0])) and not is_missing(cells[0])


@dataclass(frozen=True)
class _ColumnRoles:
    """The value columns and the key column."""

    columns: list[int]
    key: int
    dated: bool
    totals: bool

    def is_total(self, label: str) -> bool:
        return self.totals and bool(_SUMMARY.fullmatch(label))

    def values(self, cells: list[str]) -> int:
        return sum(_is_value(_cell(cells, column)) for column in self.columns)

    def is_solid(self, cells: list[str]) -> bool:
        cell = _cell(cells, self.key)
        if self.dated:
            return is_date(cell)
        return cell.replace(".", "", 1).removeprefix("-").isdecimal() or is_number(cell)

    def is_header(self, cells: list[str]) -> bool:
        """Whether most value columns have a label here, and few a value."""
        labels = [_cell(cells, column) for column in self.columns]
        texts = sum(not is_missing(label) and not _is_value(label) for label in labels)
        unnamed_key = len(labels) > 1 and not _cell(cells, self.key)
        return 2 * (texts + unnamed_key * (texts > 0)) > len(labels) and not self.is_solid(cells)

    def is_mistyped(self, cells: list[str]) -> bool:
        """Whether a row that is not solid seems meant as data."""
        filled = [cell for cell in cells if cell]
        is_nil = _cell(cells, self.key) != "" and is_missing(_cell(cells, self.key))
        if (
            (any(map(self.is_total, filled)) and not is_nil)
            or filled[0].endswith(":")
            or _is_comment(cells)
        ):
            return False
        if self.values(cells):
            return True
        return len(filled) <= len(self.columns) and resembles_number(_cell(cells, self.key))


def _column_roles(rows: list[list[str]], totals: bool, width: int = 50) -> _ColumnRoles | None:
    numbers, dates, texts = Counter[int](), Counter[int](), Counter[int]()
    for cells in rows:
        kinds = {
            column: dates if is_date(cell) else numbers if is_number(cell) else texts
            for column, cell in enumerate(cells[:width])
            if not is_missing(cell)
        }
        weight = sum(kind is not texts for kind in kinds.values())
        for column, kind in kinds.items():
            kind[column] += weight
    columns = sorted(c for c in numbers | dates if numbers[c] + dates[c] >= texts[c])
    if not columns:
        is_wider = width < max(map(len, rows), default=0)
        return _column_roles(rows, totals, 10 * width) if is_wider else None
    # A column that is seldom filled cannot tell which rows are data.
    most = max(numbers[c] + dates[c] for c in columns)
    full = [c for c in columns if 2 * (numbers[c] + dates[c]) > most]
    dated = [c for c in full if dates[c] > numbers[c]]
    return _ColumnRoles(columns, (dated or full)[0], bool(dated), totals)


class Layout:
    """Splits rows into the labels above a table and its body, which it reads lazily.

    ``skipped`` counts the rows beneath the header that are left out, by reason. Without ``totals``,
    a row labelled 'Total' or 'Mean' is data like any other.
    """

    def __init__(
        self,
        source: str,
        rows: Iterable[Row],
        notes: list[str],
        skipped: Counter[str],
        *,
        totals: bool = True,
    ) -> None:
        self._notes, self._skipped = notes, skipped
        self._rows = iter(rows)
        head = list(islice(self._rows, _ROWS_SAMPLED))
        filled = [row for row in head if any(row[1])]
        roles = _column_roles([cells for _, cells in filled if not _is_comment(cells)], totals)
        if roles is None or not any(roles.is_solid(cells) for _, cells in filled):
            cause = "has no rows of numbers" if filled else "is empty"
            raise ValueError(f"{source} {cause}")
        self._roles = roles
        numbering = self._numbering_header(filled)
        start = numbering + 1 if numbering else self._start([cells for _, cells in filled])
        self.first_row: int = filled[start][0]
        self.above: list[Row] = filled[:start]
        self._head = [row for row in head if row[0] >= self.first_row]
        #: The latest row of data. Whoever takes rows from behind ``body`` moves it on.
        self.last_row = 0
        header = filled[numbering] if numbering else self._header()
        self.header: list[str] = header[1] if header else []
        self.header_row: int = header[0] if header else 0
        if titles := [row for row in self.above if row is not header]:
            notes.append(_skipped(titles, "above the data"))
        if lost := sum(n > self.header_row > 0 and _has_number(cells) for n, cells in self.above):
            skipped["between the header and the data"] += lost

    def _numbering_header(self, rows: list[Row]) -> int | None:
        """The place of a header such as 'Age, 1, 2, 3', under an empty row or a detail."""
        roles = self._roles
        first = next(i for i, (_, cells) in enumerate(rows) if roles.is_solid(cells))
        if roles.dated or first < 2:
            return None
        if rows[first - 1][0] == rows[first - 2][0] + 1 and not rows[first - 2][1][0].endswith(":"):
            return None
        corner, *labels = filter(None, rows[first - 1][1])
        counts = labels and labels == [str(i) for i in range(1, len(labels) + 1)]
        return (
            first - 1 if counts and not (is_missing(corner) or resembles_number(corner)) else None
        )

    def _start(self, rows: list[list[str]]) -> int:
        roles = self._roles
        solid = [i for i, cells in enumerate(rows) if roles.is_solid(cells)]
        header = next((i for i, cells in enumerate(rows) if roles.is_header(cells)), 0)
        # A date or a count in the title is solid too, but does not fill the row.
        solid = [i for i in solid if i >= header or not is_total(rows[i])] or solid
        early = [i for i in solid if i < header]
        if len(early) < min(10, len(solid)) and all(
            roles.values(rows[i]) < len(roles.columns) for i in early
        ):
            solid = solid[len(early) :]
        start = solid[0]
        while start and roles.is_mistyped(rows[start - 1]):
            key_labels = [
                _cell(row, roles.key) for row in rows[: start - 1] if roles.is_header(row)
            ]
            under_header = any(not roles.dated or calendar_role(label) for label in key_labels)
            key = _cell(rows[start - 1], roles.key)
            # A name may start with digits, as 1000 q(x) does, but then names stand beside it.
            beside = [_cell(rows[start - 1], c) for c in roles.columns if c != roles.key]
            is_name = beside and not any(is_missing(c) or resembles_number(c) for c in beside)
            if calendar_role(key) or not (under_header or (resembles_number(key) and not is_name)):
                break
            start -= 1
        return start

    def _header(self) -> Row | None:
        """Of the rows that label the columns, the one with the most distinct names."""
        roles = self._roles
        others = [column for column in roles.columns if column != roles.key] or [roles.key]

        def merit(row: Row) -> tuple[bool, float, int]:
            number, cells = row
            labels = [_cell(cells, column) for column in others]
            names = {label for label in labels if label and not _UNIT.fullmatch(label)}
            key = _cell(cells, roles.key)
            fits = bool(calendar_role(key)) or (not key and roles.dated)
            # 'Publication date' and its value are details of the export.
            return bool(names), len(names) + 0.5 * (fits and not any(map(is_date, labels))), number

        candidates = [row for row in self.above if any(_cell(row[1], c) for c in others)]
        plain = [row for row in candidates if not _is_comment(row[1])]
        # A header behind '#', as numpy.savetxt writes it, comes directly above the data.
        candidates = plain or [
            row
            for row in candidates[-1:]
            if row[0] == self.first_row - 1 and "```" not in row[1][0]
        ]
        # Labels that an empty row parts from later ones belong to the title.
        for i in range(len(candidates) - 1, 0, -1):
            parted = candidates[i][0] - candidates[i - 1][0] > 1
            if (
                parted
                and roles.is_header(candidates[i][1])
                and merit(candidates[i])[1] >= len(others)
            ):
                candidates = candidates[i:]
                break
        return max(candidates, key=merit, default=None)

    def label_rows(self) -> list[list[str]]:
        """The rows above the data whose cells surely describe the columns beneath them.

        A key to the columns, or another small table, may stand above the header. So a row counts
        only if it adjoins the header or labels every value column, and names no other column.
        """
        adjoining = self.header_row
        numbers = {number for number, _ in self.above}
        while adjoining - 1 in numbers:
            adjoining -= 1
        header = list(map(name_key, self.header))
        others = [column for column in self._roles.columns if column != self._roles.key]
        rows, in_key = [], False
        for number, cells in self.above:
            if number >= self.header_row:
                if sum(map(bool, cells)) > 1 or number + 1 == self.first_row:
                    rows.append(cells)
                continue
            keys = list(map(name_key, cells))
            # A key starts with a header of its own, or names columns in the wrong places.
            in_key = (in_key and number - 1 in numbers) or (
                number < adjoining and not _KEY_HEADINGS.isdisjoint(keys[1:])
            )
            misplaces = any(
                k and k in header and _cell(header, i) != k for i, k in enumerate(keys[:50])
            )
            spans = all(_cell(cells, column) for column in others)
            # 'Source: a bank' is a detail of the whole file, unless it gives a unit.
            is_detail = (
                cells[0] and not any(cells[2:]) and not (spans or says_percent(_cell(cells, 1)))
            )
            # Where spaces part the cells, a title has one for each of its words.
            runs_on = number < adjoining and all(cells) and len(cells) > len(header)
            is_title = sum(map(bool, cells)) == 1 or runs_on
            if (number >= adjoining or spans) and not (
                in_key or misplaces or is_detail or is_title
            ):
                rows.append(cells)
        return rows

    def body(self) -> Iterator[Row]:
        """The rows of data. Once they are exhausted, the notes say what was left out."""
        held: list[Row] = []
        empty = 0
        inside: list[Row] = []
        rows = chain(self._head, self._rows)
        for row in rows:
            number, cells = row
            if not any(cells):
                continue
            if not self._roles.is_solid(cells):
                held.append(row)
                continue
            if held and self._starts_another_table(held):
                self._notes.append(
                    RowsNote(f"Read the first table only; another starts at row {held[0][0]}.")
                )
                self._skipped["in another table"] += len(held) + 1 + sum(any(c) for _, c in rows)
                held = []
                break
            empty += number - self.last_row - 1 - len(held) if self.last_row else 0
            for each in held:
                if each[1] == self.header or _is_comment(each[1]):
                    inside.append(each)
                else:
                    yield each
            held, self.last_row = [], number
            yield row
        while held and self._ends_data(held[0]):
            self.last_row = held[0][0]
            yield held.pop(0)
        if empty:
            self._notes.append(Aside(f"Skipped {counted(empty, 'empty row')}."))
        for skipped, place in ((inside, "among the data"), (held, "below the data")):
            if skipped:
                self._notes.append(_skipped(skipped, place))
                self._skipped[f"a total, note or header {place}"] += len(skipped)

    def _starts_another_table(self, held: list[Row]) -> bool:
        """A gap, then a header that is new or has a title of its own."""
        if not self.last_row or held[0][0] == self.last_row + 1 or len(self._roles.columns) == 1:
            return False
        rows = [cells for _, cells in held if not _is_comment(cells)]
        labelled = any(self._roles.is_header(c) and not self._roles.is_mistyped(c) for c in rows)
        return labelled and rows != [self.header]

    def _ends_data(self, row: Row) -> bool:
        """Whether a row after the last solid one is data. After a gap it takes a digit."""
        number, cells = row
        key = _cell(cells, self._roles.key)
        if len(self._roles.columns) == 1 and is_missing(key) and not any(cells[1:]):
            return bool(key)
        return self._roles.is_mistyped(cells) and (
            number == self.last_row + 1 or resembles_number(key) or (key != "" and is_missing(key))
        )


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _skipped(rows: list[Row], place: str) -> str:
    """Only a row with a number in it could have been data."""
    doubtful = [row for row in rows if _has_number(row[1])]
    number, cells = (doubtful or rows)[0]
    start = quoted(next(cell for cell in cells if cell))
    note = f"Skipped {counted(len(rows), 'row')} {place} (row {number}: {start})."
    return RowsNote(note) if doubtful else Aside(note)
