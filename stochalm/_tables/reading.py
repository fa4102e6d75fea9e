"""A table read by its declared fields: mapped, checked and accounted for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from stochalm._tables.account import Account, account_of, settle
from stochalm._tables.fields import Readings, TableField
from stochalm._tables.messages import UnmappedError
from stochalm._tables.plausibility import doubt_unused, doubt_values
from stochalm._tables.proposal import find_sources
from stochalm._tables.table import InputTable
from stochalm._tables.values import read_values


def read_fields(
    table: InputTable, fields: Mapping[str, TableField], any_of: Sequence[str] = ()
) -> Readings:
    """The values of the fields that the table gives, of which one must be among ``any_of``.

    Doubts are left in the table's notes, for the caller to add to and ``warn`` of.
    """

    def account(readings: Readings) -> Account:
        names = [
            f"{x.prefix}_NAME" if x.prefix else n for n, x in _absent(fields, readings).items()
        ]
        return replace(account_of(table, readings), absent=names)

    try:
        sources = find_sources(table, fields, any_of)
    except UnmappedError as error:
        with suppress(ValueError):
            error.account = account(read_values(table, error.found))
        raise
    readings = read_values(table, sources)
    doubt_values(table, readings)
    lacking = [
        x for name, each in _absent(fields, readings).items() for x in (name, *each.spellings)
    ]
    doubt_unused(table, [each.name for each in sources], lacking)
    settle(account(readings), table.options)
    return readings


def _absent(fields: Mapping[str, TableField], readings: Readings) -> dict[str, TableField]:
    given = {source.field for source, _ in readings}
    return {name: each for name, each in fields.items() if name not in given}
