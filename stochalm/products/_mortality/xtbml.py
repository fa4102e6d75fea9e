"""XTbML, the XML in which the Society of Actuaries publishes its tables."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from stochalm._tables import quoted
from stochalm._tables.numbers import stored_text
from stochalm.products._mortality.soa import Cell, Part, SoaFile

# A select table of every age and duration takes under 1 MB and is 6 elements deep.
_LARGEST_FILE = 10_000_000
_DEEPEST = 32
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
# A key that no XML attribute can have.
_LINE = " line"


def is_xml(path: Path) -> bool:
    """Whether the file has the name of one, or starts like one in UTF-8 or UTF-16."""
    if path.suffix.casefold() in (".xml", ".xtbml"):
        return True
    with path.open("rb") as file:
        start = file.read(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith((b"<?xml", b"<XTbML"))


def read_xtbml(path: Path) -> SoaFile:
    """What the file says of itself, and its tables."""
    root = _parse(path)
    if root.tag != "XTbML":
        raise ValueError(f"{path} is XML but not XTbML: it opens with {quoted(root.tag)}")
    content = root.find("ContentClassification/ContentType")
    return SoaFile(
        str(path),
        "line",
        root.findtext("ContentClassification/TableName", "").strip(),
        root.findtext("ContentClassification/ContentType", "").strip(),
        None if content is None else content.get("tc"),
        [_part(path, table) for table in root.findall("Table")],
    )


def _part(path: Path, table: Element) -> Part:
    axes = [
        (axis.findtext("AxisName") or axis.get("id") or axis.findtext("ScaleType") or "").strip()
        for axis in table.findall("MetaData/AxisDef")
    ]
    part = Part(_line(table), table.findtext("MetaData/TableDescription", ""), axes)

    def fault(element: Element, cause: str) -> str:
        return f"{path}, line {_line(element)}: {cause}"

    def number(element: Element, text: str | None, what: str) -> str:
        if not _NUMBER.fullmatch(text := (text or "").strip()):
            cause = f"{what} is {quoted(text)}, which is not a number"
            raise ValueError(fault(element, cause))
        if math.isinf(float(text)):
            raise ValueError(fault(element, f"{what} must be finite, not {float(text)}"))
        return stored_text(float(text))

    for factor in table.findall("MetaData/ScalingFactor"):
        if float(number(factor, factor.text or "0", "the scaling factor")):
            part.scaled_at = _line(factor)
    for axis in table.findall("Values/Axis"):
        for cell in axis.iter("Y"):
            age, across, rate = number(cell, cell.get("t"), "the age"), "", ""
            if axis.get("t") is not None and axis.find("Axis") is not None:
                age, across = number(axis, axis.get("t"), "the age"), age
            try:
                rate = number(cell, cell.text, "the rate") if (cell.text or "").strip() else ""
            except ValueError as error:
                part.fault = part.fault or str(error)
            if len(cell):
                part.fault = fault(
                    cell, "a rate must be a number, but this one holds another element"
                )
            part.cells.append(Cell(_line(cell), age, across, rate))
    return part


def _line(element: Element) -> int:
    return int(element.attrib[_LINE])


def _parse(path: Path) -> Element:
    """The tree, without namespaces. Entities need a DOCTYPE, so refusing it refuses them all."""
    if path.stat().st_size > _LARGEST_FILE:
        raise ValueError(f"{path} is too large for XTbML: over {_LARGEST_FILE // 10**6} MB")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise ValueError("its elements are nested too deeply")
        builder.start(tag.rpartition(":")[2], attributes | {_LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_doctype(*_: object) -> None:
        raise ValueError("it has a DOCTYPE, which could define entities or name other files")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(path.read_bytes(), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise ValueError(f"{path} cannot be read as XTbML: {error}") from None
    return builder.close()
