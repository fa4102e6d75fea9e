"""Fuzz a parser with atheris: ``python -m validation.fuzz table --seconds 600``.

A parser may only return, or raise a ValueError that says where the fault is. Anything else, a
RuntimeWarning included, is a fault. The run goes on after one, and keeps the first input of each
kind under ``faults`` in the output folder. ``--replay`` runs the saved inputs again, and exits with
status 1 if any still fails. Needs ``pip install atheris``, on Linux or macOS.
"""

import argparse
import io
import sys
import traceback
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import get_args

_PACKAGE = Path(__file__).parents[1] / "stochalm"
_SHEET = "xl/worksheets/sheet1.xml"


@dataclass(frozen=True)
class Target:
    """``parse`` takes an input and a folder for files. ``seeds`` gives inputs to start from."""

    parse: Callable[[bytes, Path], None]
    seeds: Callable[[], Sequence[bytes]]


@contextmanager
def clear_refusals() -> Iterator[None]:
    """Pass over a ValueError that the package raised itself, and not one leaked by a library."""
    try:
        yield
    except ValueError as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        is_own = Path(last.filename).is_relative_to(_PACKAGE) and "raise" in (last.line or "")
        is_located = type(error).__name__ != "CellError"
        if not (is_own and is_located) and type(error).__name__ != "ValidationError":
            raise


def _read_every_way(path: Path, choice: int) -> None:
    import stochalm as alm
    from stochalm._tables import CheckedHistory, InputTable, Transform
    from stochalm.models._equity_history import log_series, observed_returns
    from stochalm.models._rates.yield_history import observed_yields

    transform = get_args(Transform)[choice % 5]
    with clear_refusals():
        table = InputTable.read(path, missing=-99.99 if choice & 8 else None)
        for read in (log_series, observed_yields, observed_returns):
            with clear_refusals():
                column = table.names[-1] if read is observed_returns else None
                read(CheckedHistory(table, column=column, transform=transform))
        with clear_refusals():
            alm.read_table(path)
        with clear_refusals():
            alm.MaturityGuarantee.from_table(path)
    with clear_refusals():
        alm.ScenarioFile(path).read()


def _table(data: bytes, folder: Path) -> None:
    (folder / "input").write_bytes(data)
    _read_every_way(folder / "input", len(data))


def _table_seeds() -> list[bytes]:
    years = "".join(f"{1990 + i},{50 + i * i % 7}.5,{2 + i / 8}\n" for i in range(13))
    months = "".join(f"{2020 + i // 12}-{i % 12 + 1:02};{i % 5},{i}%\n" for i in range(14))
    texts = [
        f"Title\n\nyear,price,dividend\n{years}Total,1,2\n",
        f"Date;rate\n{months}Source: none\n",
        'Price,Close,Close\nTicker,A,B\nDate,,\n02/01/2024,"1,234.5",(2)\n13/01/2024,-99.99,n/a\n',
        "term (months),count,single premium,fund (000s),charge (bps),type\n60,2,5,,100,single\n",
        "scenario\ttime\ttotal_return_index\trate 1y (%)\n1\t0\t1\t5\n1\t1\t1.1\t4\n",
        "1,1.1,1.2,1.3,1.4,1.5,1.6\n1,.9,.8,.7,.6,.5,.4\n",
        "Date,x,ticker\n20240102,1,A\n20240103,2,A\n20240102,3,B\n20240103,4,B\n",
        "Place,2019,2020,2021\nA,1,2,3\nB,4,5,6\n",
    ]
    return [text.encode() for text in texts] + [texts[3].encode("utf-16")]


def _dates(data: bytes, folder: Path) -> None:
    """Each line is a date, which tabs may split into a year, a month and a day."""
    from stochalm._tables import CheckedHistory, InputTable

    rows = [line.split("\t") for line in data.decode(errors="replace").split("\n")]
    headers = (["date"], ["year", "month", "day"], ["year", "quarter"], ["date", "time"], ["when"])
    for header in (each for each in headers if min(len(each), 2) == min(len(rows[0]), 2)):
        columns = {name: [[*row, "", ""][i] for row in rows] for i, name in enumerate(header)}
        with clear_refusals():
            table = InputTable.from_data(columns | {"x": ["0.5"] * len(rows)})
            CheckedHistory(table).periods_per_year("x")


def _date_seeds() -> list[bytes]:
    columns = (
        *("2024-01-31T10:00:00Z|2024-02-01 9:05 pm", "31/01/24|1.2.2024", "Jan 31, 2024|2 März 24"),
        *("2024M01|2024-02|03/2024", "2024Q1|Q2 24|3Q2024", "2024-W05|2024W06", "2024年1月31日"),
        *("1871.09|1871.1|1871.11", "1990.25|1990.5", "19801|19802|19803|19804|19811"),
        *("202401|202402|202403", "45322|45323.5", "1706659200|1706745600000", "1.2024|2.2024"),
        *("2024\t1\t31|2024\t2\t1", "2024\tQ1|2024\tQ2", "2024-01-31\t10:00|2024-01-31\t11:00"),
    )
    return [column.replace("|", "\n").encode() for column in columns]


@cache
def _workbook_parts() -> dict[str, bytes]:
    import openpyxl

    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for row in (["term", "premium", "charge", "x"], [5, 100, 0.01, "=1+1"], [6, 200, 0.02, 3]):
        sheet.append(row)
    sheet["C2"].number_format = "0.0%"
    sheet["D3"].number_format = "yyyy-mm-dd"
    sheet.merge_cells("D3:D4")
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _workbook(data: bytes, folder: Path) -> None:
    """The input is the sheet of a workbook that is otherwise sound."""
    with zipfile.ZipFile(folder / "input", "w") as archive:
        for name, content in (_workbook_parts() | {_SHEET: data}).items():
            archive.writestr(name, content)
    _read_every_way(folder / "input", len(data))


def _xtbml(data: bytes, folder: Path) -> None:
    from stochalm.products._mortality import IMPROVEMENT, MORTALITY, as_rates

    (path := folder / "input.xml").write_bytes(data)
    for purpose, options in ((MORTALITY, {}), (IMPROVEMENT, {"column": "ultimate", "per": 100})):
        with clear_refusals():
            as_rates({"male": {"file": path, **options}}, purpose)


def _xtbml_seeds() -> list[bytes]:
    by_age = (
        '<Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef id="Age"><AxisName>Age'
        '</AxisName></AxisDef></MetaData><Values><Axis><Y t="59"/><Y t="60">0.005</Y>'
        '<Y t="61">1.2E-2</Y><Y t="62">1</Y></Axis></Values></Table>'
    )
    select = (
        '<Table><MetaData><AxisDef id="Age"/><AxisDef id="Duration"/></MetaData><Values>'
        '<Axis t="60"><Axis><Y t="1">.001</Y></Axis></Axis></Values></Table>'
    )
    about = (
        "<ContentClassification><ContentType>Projection Scale</ContentType>"
        "<TableName>Female &amp; <![CDATA[more]]></TableName></ContentClassification>"
    )
    texts = [f"<XTbML>{body}</XTbML>" for body in (by_age, select + by_age, about + by_age)]
    texts += [
        f'<?xml version="1.0" encoding="cp1252"?>{texts[0]}',
        '<!DOCTYPE XTbML [<!ENTITY a "1"><!ENTITY b "&a;&a;">]><XTbML>&b;</XTbML>',
    ]
    return [text.encode() for text in texts] + [texts[0].encode("utf-16")]


TARGETS = {
    "table": Target(_table, _table_seeds),
    "dates": Target(_dates, _date_seeds),
    "workbook": Target(_workbook, lambda: [_workbook_parts()[_SHEET]]),
    "xtbml": Target(_xtbml, _xtbml_seeds),
}


def _passes(target: Target, data: bytes, folder: Path, seen: set[str]) -> bool:
    """Whether the input is handled. The first fault at each line is printed and saved."""
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("error", RuntimeWarning)
            target.parse(data, folder)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [f for f in frames if Path(f.filename).is_relative_to(_PACKAGE)][-1:] or frames
        kind = f"{type(error).__name__}-{Path(last[-1].filename).stem}-{last[-1].lineno}"
        if kind not in seen:
            seen.add(kind)
            (folder / "faults" / kind).write_bytes(data)
            print(f"FAULT {kind}: {error!s:.200}", flush=True)
        return False
    return True


def main() -> int:
    """Fuzz one target, or replay its saved inputs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    parser.add_argument("--replay", action="store_true")
    options = parser.parse_args()
    target, folder = TARGETS[options.target], options.out / options.target
    for name in ("corpus", "faults"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    seen: set[str] = set()
    if options.replay:
        inputs = [path.read_bytes() for path in sorted(folder.glob("*/*"))]
        failures = sum(not _passes(target, data, folder, seen) for data in inputs)
        print(f"{failures} of {len(inputs)} inputs fail")
        return int(failures > 0)

    import atheris

    with atheris.instrument_imports(include=["stochalm"]):
        for number, seed in enumerate(target.seeds()):
            (folder / "corpus" / f"seed-{number}").write_bytes(seed)
            _passes(target, seed, folder, seen)
    limits = [f"-max_total_time={options.seconds}", "-max_len=2000", "-timeout=60"]
    atheris.Setup(
        [sys.argv[0], str(folder / "corpus"), f"-artifact_prefix={folder}/faults/", *limits],
        lambda data: _passes(target, data, folder, seen),
    )
    atheris.Fuzz()
    return 0


if __name__ == "__main__":
    sys.exit(main())
