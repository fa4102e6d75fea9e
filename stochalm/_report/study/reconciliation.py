"""The data reconciliation: what became of every row and column of each table."""

from collections.abc import Iterator, Sequence

from stochalm._report.document import Block, Table, Text
from stochalm._report.numbers import listed
from stochalm._studies.record.format import Input
from stochalm._tables.account import UNUSED

_MOST_UNUSED = 40


def reconciliation(inputs: Sequence[Input]) -> Iterator[Block]:
    """For each table, its rows and then its columns."""
    for table in inputs:
        if table.rows_read is not None:
            yield Text(table.file, "heading")
            yield rows_table(table)
            yield _columns_table(table)


def rows_table(table: Input) -> Table:
    """Those read are those used and those skipped."""
    rows = [("Read", f"{table.rows_read:,}")]
    rows += [(f"Skipped, {reason}", f"{count:,}") for reason, count in table.skipped.items()]
    notes = [f"Rows were chosen by {listed(table.where)}."] if table.where else []
    note = " ".join(
        notes + ["Those used agree with the control total."] * ("rows" in table.expected)
    )
    return Table("", ["Rows", "Number"], [*rows, ("Used", f"{table.rows_used:,}")], note)


def total_text(total: float | None) -> str:
    """With all the digits that a check against the source needs."""
    return "" if total is None else f"{total:,.2f}".removesuffix(".00")


def _columns_table(table: Input) -> Table:
    given = [
        (header, field)
        for header, fields in table.columns.items()
        for field in ([] if fields == UNUSED else fields.split(", "))
    ]
    given += [(f"None: {value} in every row", field) for field, value in table.constants.items()]
    headers = ["Column", "Field", "Unit", "Total", "Control total"]
    rows = [
        [header, field, table.units.get(field, "")]
        + [total_text(each.get(field)) for each in (table.totals, table.expected)]
        for header, field in given
    ]
    shown = [i for i in range(len(headers)) if i < 2 or any(row[i] for row in rows)]
    notes = ["A total is the plain sum of the rows used, in ones."] * bool(table.totals)
    return Table(
        "",
        [headers[i] for i in shown],
        [[row[i] for i in shown] for row in rows],
        " ".join([*notes, *left_over(table), *table.notes]),
        text_columns=sum(i < 3 for i in shown),
    )


def left_over(table: Input) -> Iterator[str]:
    """Sentences on the columns that gave no field, and the fields that no column gave."""
    if unused := [
        header
        for header, field in table.columns.items()
        if field == UNUSED and header not in table.where
    ]:
        more = [f"{len(unused) - _MOST_UNUSED:,} more"] * (len(unused) > _MOST_UNUSED)
        yield f"Columns not used: {listed(unused[:_MOST_UNUSED] + more)}."
    if table.absent:
        yield f"Fields that no column gives: {listed(table.absent)}."
