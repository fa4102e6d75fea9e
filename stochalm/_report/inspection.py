"""What ``stochalm inspect`` shows: a table's account, and its mapping as a study would write it."""

from collections.abc import Iterator

from stochalm._report.document import Block, Code, Notice, Table, Text
from stochalm._report.study.reconciliation import left_over, rows_table, total_text
from stochalm._studies.files.inspection import Inspection
from stochalm._studies.record.format import Input
from stochalm._tables.account import UNUSED, FieldAccount
from stochalm._tables.rules import as_toml, toml_key


def inspection_json(found: Inspection) -> dict[str, object]:
    """The table's entry of results.json, with its fields' values and its mapping."""
    fields = {
        name: {"low": each.low, "high": each.high, "first": each.first}
        for name, each in found.account.fields.items()
    }
    return _entry(found).model_dump(exclude_unset=True) | {
        "fields": fields,
        "first_values": found.account.unused_values,
        "mapping": {name: _rule(each) for name, each in found.account.fields.items()},
        "warnings": found.warnings,
        "refusal": found.refusal or None,
    }


def inspection_blocks(found: Inspection) -> Iterator[Block]:
    """The rows, the fields, what is left over, and the mapping."""
    entry, account = _entry(found), found.account
    yield Text(found.file)
    yield rows_table(entry)
    rows = [
        [
            name,
            str(each.rule.get("column", "")),
            each.unit,
            ", ".join(map(_brief, each.first)),
            "" if each.low is None else f"{_brief(each.low)} to {_brief(each.high)}",
            total_text(entry.totals.get(name)),
        ]
        for name, each in account.fields.items()
    ]
    headers = ["Field", "Column", "Unit", "First values", "Range", "Total"]
    if rows:
        notes = [x for x in entry.notes if not any(x in warning for warning in found.warnings)]
        yield Table("", headers, rows, " ".join(notes), text_columns=4)
    if rows := [[name, ", ".join(map(_brief, x))] for name, x in account.unused_values.items()]:
        yield Table("", ["Column not used", "First values"], rows, text_columns=2)
    yield from map(Text, left_over(entry.model_copy(update={"columns": {}})))
    if found.needs_mapping:
        yield Notice(f"Not yet usable: {found.refusal}")
    if found.place:
        yield Code("\n".join(_mapping(found)))


def _entry(found: Inspection) -> Input:
    return Input.of(found.file, found.sha256, found.account)


def _brief(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.10g}"
    return "" if value is None else f"{value!s:.24}"


def _rule(field: FieldAccount) -> object:
    """A unit that was only assumed is left out, since to state it would silence any doubt of it."""
    is_open = field.assumed or field.rule.get("unit") == "ones"
    rule = {key: x for key, x in field.rule.items() if not (key == "unit" and is_open)}
    return rule["column"] if list(rule) == ["column"] else rule


def _mapping(found: Inspection) -> Iterator[str]:
    if found.account.where:
        yield f"[{found.place}]\nwhere = {as_toml(found.account.where)}\n"
    yield f"[{found.place}.columns]"
    for name, field in found.account.fields.items():
        is_guess = field.assumed and field.rule.get("unit") != "ones"
        remark = f"  # assumed: unit = {as_toml(field.rule.get('unit'))}" * is_guess
        yield f"{toml_key(name)} = {as_toml(_rule(field))}{remark}"
    if UNUSED in found.account.columns.values():
        yield from (f'# {name} = "..."' for name in found.account.absent)
