"""The Society of Actuaries' files, whose XTbML, CSV and Excel forms hold the same things.

A file says what it holds, and has one or more parts: select and ultimate rates, say, or employees'
and annuitants'. They are set side by side by age, to be mapped like any other table.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from stochalm._tables import InputTable, ReadOptions, name_key, quoted
from stochalm._tables.grid import Grid
from stochalm._tables.numbers import is_number
from stochalm._tables.options import check_options, check_size
from stochalm._tables.text import Row
from stochalm.products._mortality.purposes import MORTALITY, Purpose

_SCALE_CODE = "22"
_NOT_DEATH_CODES = {_SCALE_CODE, "5", "8", "14", "18", "50", "80", "82", "86"}
_SCALE = re.compile(r"projection scale|improvement", re.IGNORECASE)
_DEATH = re.compile(r"mortality|life|\bcso\b|\badb\b", re.IGNORECASE)
_NOT_DEATH = re.compile(
    r"lapse|persistency|surrender|termination|claim|recovery|remarriage|selection factor", re.I
)
_DOUBTFUL = re.compile(
    r"improvement|\bscale\b|\bfactors?\b|lapse|persistency|surrender|withdrawal|incidence|"
    r"accident|\badb\b|ad&d",
    re.IGNORECASE,
)
# What follows such a word tells how a table of deaths was made: 'projected with Scale AA'.
_HOW_MADE = re.compile(r"\b(projected|with|without|using|including|excluding)\b.*", re.IGNORECASE)
_HEAD = 60


class Cell(NamedTuple):
    """A rate as it is written. ``across`` is its duration or year, if the part has them."""

    line: int
    age: str
    across: str
    text: str


@dataclass
class Part:
    """One table of a file. A ``fault`` refuses it only if its rates are wanted."""

    line: int
    description: str = ""
    axes: list[str] = field(default_factory=list)
    scaled_at: int | None = None
    cells: list[Cell] = field(default_factory=list)
    fault: str | None = None

    @property
    def is_by_age(self) -> bool:
        return all(re.search(r"(?i)age\b", name) for name in self.axes[:1] if name)

    @property
    def is_select(self) -> bool:
        return len(self.axes) > 1 and not (self.is_flat or "year" in self.axes[1].casefold())

    @property
    def is_flat(self) -> bool:
        return not any(cell.across for cell in self.cells)


@dataclass
class SoaFile:
    """``place`` is what its positions are called: lines or rows."""

    source: str
    place: str
    name: str = ""
    content: str = ""
    code: str | None = None
    parts: list[Part] = field(default_factory=list)


@dataclass(frozen=True)
class _JoinedTable(InputTable):
    """A row's cells come from different places in the file."""

    place: str = "line"
    lines: Mapping[tuple[str, int], int] = field(default_factory=dict)

    def error(self, position: int, name: str, cause: str) -> ValueError:
        row, header = self.grid.rows[position], self.header(name)
        column = f", column {quoted(header)}" * (len(self.headers) > 2)
        line = self.lines.get((header, row), row)
        return ValueError(f"{self.grid.source}, {self.place} {line}{column}: {cause}")


def from_rows(source: str, rows: Iterator[Row]) -> SoaFile | None:
    """The file in the rows of the Society's CSV or workbook, or None for any other table."""
    head = list(islice(rows, _HEAD))
    starts = {name_key(cells[0]) for _, cells in head if cells}
    if "rowcolumn" not in starts or starts.isdisjoint({"tablename", "table"}):
        return None
    file, part, across = SoaFile(source, "row"), Part(1), list[str]()
    for line, cells in chain(head, rows):
        label, value, *_ = *cells, "", ""
        key = name_key(label)
        if key == "table":
            part, across = Part(line), []
        elif key == "rowcolumn":
            part = Part(line) if part.cells else part
            across = cells[1:] if list(filter(None, cells[1:])) != ["1"] else [""]
            file.parts.append(part)
        elif across and (is_number(label) or any(map(is_number, cells))):
            if any(cells[len(across) + 1 :]):
                part.fault = f"{source}, row {line} has more rates than there are columns"
            texts = zip(across, [*cells[1:], *[""] * len(across)], strict=False)
            part.cells += [Cell(line, label, x, text) for x, text in texts if x or across == [""]]
        elif key == "tablename":
            file.name = value
        elif key == "contenttype":
            file.content = value
        elif key == "tabledescription":
            part.description = value
        elif key.endswith("axisname"):
            part.axes = list(filter(None, cells[1:]))
        elif key == "scalingfactor" and value.strip("0.,"):
            part.scaled_at = line
    return file


def as_table(
    file: SoaFile, purpose: Purpose, options: ReadOptions, *, column: str | None, per: float | None
) -> InputTable:
    """The file's parts side by side, mapped as the options say."""
    check_options(options)
    _check_content(file, purpose)
    parts = [part for part in file.parts if part.is_by_age]
    if not file.parts:
        raise ValueError(f"{file.source} has no table")
    is_mapped = bool((options.get("columns") or {}).keys() - {"age", "sex"})
    others = [part for part in file.parts if not part.is_by_age or part.is_select]
    if others and not (parts and (is_mapped or column)):
        axes = " and ".join(map(quoted, others[0].axes[:3]))
        has_ultimate = any(part.is_flat for part in parts)
        raise ValueError(
            f"{file.source}, {file.place} {others[0].line}: the rates are by {axes}, as in a "
            "select table, and only rates by attained age can be used; "
            + ('set column = "ultimate" to use its' if has_ultimate else "it has no")
            + " ultimate rates"
        )
    if not any(part.cells for part in parts):
        raise ValueError(f"{file.source}, {file.place} {parts[0].line}: the table has no rates")
    table = _joined(file, parts, options).mapped()
    if column == "ultimate" and len(table.names) == 2 and parts[0].is_flat:
        table.grid.labels[table.names[1]].append(column)
    scaled = [part.scaled_at for part in parts if part.scaled_at]
    if scaled and per is None and not any(rule.unit for rule in table.rules.values()):
        raise ValueError(
            f"{file.source}, {file.place} {scaled[0]}: the rates are scaled; say how with per, as "
            "in per = 1000"
        )
    said = [x for x in (file.content, file.name) if _DOUBTFUL.search(_HOW_MADE.sub("", x))]
    if said and purpose is MORTALITY and not is_mapped:
        table.note(
            f"It calls itself {quoted(said[0], 100)}, so it may not hold rates of death from all "
            f"causes; columns = {{ rate = {quoted(table.names[-1], 200)} }} confirms that it does."
        )
    return table


def _check_content(file: SoaFile, purpose: Purpose) -> None:
    """By the code of the content type, or else by its words."""
    is_scale = file.code == _SCALE_CODE or bool(_SCALE.search(file.content))
    is_other = file.code in _NOT_DEATH_CODES or bool(_NOT_DEATH.search(file.content))
    if purpose is MORTALITY:
        wrong = is_scale or is_other
    else:
        wrong = not is_scale and bool(is_other or file.code or _DEATH.search(file.content))
    if wrong:
        content = quoted(file.content or f"content of type {file.code}")
        advice = "give it as improvement" if is_scale else "give another file"
        raise ValueError(
            f"{file.source} holds {content}, where {purpose.name} rates are needed; {advice}"
        )


def _joined(file: SoaFile, parts: list[Part], options: ReadOptions) -> InputTable:
    rows: dict[str, int] = {}
    texts: dict[str, dict[str, str]] = {}
    lines: dict[tuple[str, int], int] = {}
    unusable: dict[str, str] = {}
    for part, title in zip(parts, _part_names(parts), strict=True):
        for line, age, across, text in part.cells:
            name, row = across or title, rows.setdefault(age, line)
            if age in texts.setdefault(name, {}):
                cause = (
                    f"age {quoted(age)[1:-1]} appears again; there must be one rate for each age"
                )
                unusable.setdefault(name, f"{file.source}, {file.place} {line}: {cause}")
            if part.fault:
                unusable[name] = part.fault
            texts[name][age], lines[name, row] = text, line
    check_size(file.source, cells=len(rows) * len(texts))
    columns = {name: [own.get(age, "") for age in rows] for name, own in texts.items()}
    labels = {name: [name, *["1"] * (list(columns) == ["rate"])] for name in columns}
    grid = Grid(
        file.source,
        {"age": list(rows), **columns},
        list(rows.values()),
        {"age": ["age", "Row\\Column"], **labels},
        unusable=unusable,
        titles=[file.name, " ".join(part.description for part in parts)],
    )
    return _JoinedTable(grid, options, [], place=file.place, lines=lines)


def _part_names(parts: list[Part]) -> list[str]:
    """For the parts by age alone: 'rate', 'ultimate', or the words that tell each from the rest."""
    flat = [part for part in parts if part.is_flat]
    if len(flat) <= 1:
        return ["rate" if len(parts) == 1 else "ultimate"] * len(parts)
    ages = [cell.age for part in flat for cell in part.cells]
    whole = sorted(int(age) for age in ages if age.isdecimal() and len(age) < 4)
    if len(set(ages)) == len(ages) and whole and whole[-1] - whole[0] >= 2 * len(whole):
        return ["rate"] * len(parts)  # An abridged table has a part for each width of step.
    names = _distinctive([re.sub(r"M(in|ax)imum.*", "", part.description) for part in parts])
    kinds = _distinctive([part.description.casefold() for part in parts], limit=None)
    names = [
        kind[0] if (kind := re.search("ultimate|select", words)) else name
        for name, words in zip(names, kinds, strict=True)
    ]
    if names.count("select") == len(names) - 1:
        names = [name if name == "select" else "ultimate" for name in names]
    if all(names) and len({*map(name_key, names), "age"}) > len(names):
        return names
    return [f"table {number}" for number in range(1, len(parts) + 1)]


def _distinctive(descriptions: list[str], limit: int | None = 8) -> list[str]:
    """The first few words of each that not all have."""
    words = [dict.fromkeys(re.findall(r"\w+", text)) for text in descriptions]
    common = set(words[0]).intersection(*words)
    return [" ".join([word for word in own if word not in common][:limit]) for own in words]
