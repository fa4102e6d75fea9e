"""Refusals that name the key, what is wrong with it, and the nearest thing that would do."""

import difflib
import inspect
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

_Checked = TypeVar("_Checked", bound=BaseModel)
_Path = Sequence[str | int]

_TYPE_WORDS = {
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "model_attributes_type": "must be a table",
    "tuple_type": "must be a list",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "string_type": "must be text in quotes",
}


def dotted(path: _Path) -> str:
    """A key as a study file would spell it, with positions in lists counted from 1."""
    parts = [
        f"[{part + 1}]"
        if isinstance(part, int)
        else "." + (part if re.fullmatch(r"[\w-]+", part) else f'"{part}"')
        for part in path
    ]
    return "".join(parts).removeprefix(".")


def nearest(given: str, choices: Iterable[str], *, cutoff: float = 0.5) -> str | None:
    """The choice most like ``given``, unless none is much like it."""
    folded = {choice.casefold(): choice for choice in choices}
    found = difflib.get_close_matches(given.casefold(), folded, n=1, cutoff=cutoff)
    return folded[found[0]] if found else None


def unknown(what: str, given: object, choices: Iterable[str]) -> str:
    """Say that ``given`` is none of ``choices``, which is nearest, and what the rest are."""
    choices = list(choices)
    meant = nearest(str(given), choices)
    hint = f"; did you mean {meant!r}?" if meant else "."
    return f"unknown {what} {given!r}{hint} Choose from: {', '.join(choices)}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put ``place``, a file or a key, in front of any refusal raised within."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {explain(error)}" if place else explain(error)) from None


def explain(error: ValueError) -> str:
    """The error in one plain message, even if it is pydantic's."""
    if not isinstance(error, ValidationError):
        return str(error)
    fault = error.errors()[0]
    return f"{dotted(fault['loc']) or error.title}: {_cause(fault)}"


def validate(
    kind: type[_Checked], fields: Mapping[str, object], at: _Path = (), context: object = None
) -> _Checked:
    """``kind`` made from ``fields``, which stand under the key ``at``."""
    try:
        value = kind.model_validate(fields, context=context)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the thing to report.
        fault = min(error.errors(), key=lambda f: (f["type"] != "extra_forbidden", -len(f["loc"])))
        path, owners = _follow(kind, fields, fault["loc"])
        cause = _cause(fault)
        if fault["type"] == "extra_forbidden":
            keys = [f.alias or name for owner in owners for name, f in owner.model_fields.items()]
            cause = unknown("key", path.pop(), keys)
        elif fault["type"] == "missing":
            key = fault["loc"][-1]
            cause = "has too few items" if isinstance(key, int) else f"the key {key!r} is missing"
        elif fault["type"] == "tuple_type" and isinstance(fault["input"], Mapping):
            cause = f"must be a list; write [[{dotted([*at, *path])}]], with double brackets"
        place = dotted([*at, *path])
        raise ValueError(f"{place}: {cause}" if place else cause) from None
    _refuse_truth_values(fields, value, at)
    return value


def _cause(fault: ErrorDetails) -> str:
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "value_error":
        return explain(context["error"])
    if kind == "union_tag_invalid":
        return unknown("kind", context["tag"], re.findall("'(.*?)'", context["expected_tags"]))
    if kind == "union_tag_not_found":
        return "must be a table with the key 'kind'"
    if kind == "literal_error" and (choices := re.findall("'(.*?)'", context["expected"])):
        return unknown("value", given, choices)
    if kind == "too_short":
        return f"needs at least {context['min_length']} item(s)"
    words = _TYPE_WORDS.get(kind) or re.sub(r"^\w+ should", "must", fault["msg"])
    return words if isinstance(given, Mapping) else f"{words}, not {given!r:.80}"


def _follow(
    kind: type[BaseModel], data: object, location: _Path
) -> tuple[list[str | int], list[type[BaseModel]]]:
    """The user's own keys in pydantic's ``location``, and the classes that could own the last."""
    path: list[str | int] = []
    owners = classes = [kind]
    for part in location:
        if tagged := [each for each in classes if part in (_tag(each), each.__name__)]:
            classes = tagged
        elif isinstance(data, Mapping) and part in data:
            path.append(part)
            data, owners = data[part], classes
            fields = [c.model_fields[str(part)] for c in classes if part in c.model_fields]
            classes = [c for field in fields for c in _classes_in(field.annotation)] or classes
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            path.append(part)
            data = data[part]
    return path, owners


def _tag(kind: type[BaseModel]) -> object:
    return kind.model_fields["kind"].default if "kind" in kind.model_fields else None


def _classes_in(annotation: object) -> list[type[BaseModel]]:
    if arguments := get_args(annotation):
        return [each for argument in arguments for each in _classes_in(argument)]
    is_class = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    if not (is_class and isinstance(annotation, type)):
        return []
    if inspect.isabstract(annotation):
        subclasses: list[type] = annotation.__subclasses__()
        return [each for subclass in subclasses for each in _classes_in(subclass)]
    return [annotation]


def _refuse_truth_values(written: object, read: object, at: _Path) -> None:
    """pydantic takes true for the number 1."""
    if isinstance(written, bool) and type(read) in (int, float):
        raise ValueError(f"{dotted(at)}: must be a number, not {str(written).lower()}")
    if isinstance(written, Mapping) and isinstance(read, BaseModel | Mapping):
        for key, value in dict(read).items():
            _refuse_truth_values(written.get(key), value, [*at, key])
    elif isinstance(written, list) and isinstance(read, tuple):
        for position, pair in enumerate(zip(written, read, strict=False)):
            _refuse_truth_values(*pair, [*at, position])
