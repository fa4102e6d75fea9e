"""What ``help()`` and ``inspect.signature`` show of a class whose fields are pydantic's.

A field's description is written once, in its ``Field``, and copied from there into the docstring.
"""

import inspect
import re
import textwrap
import types
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
_LONGEST_DEFAULT = 60
_WIDTH = 96


def sections(docstring: str | None) -> dict[str, str]:
    """The parts of a NumPy-style docstring by heading. The opening text has the heading ""."""
    opening, *rest = _HEADING.split(inspect.cleandoc(docstring or ""))
    parts = {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))
    return {heading: text.strip("\n") for heading, text in parts.items()}


def description(owner: BaseModel, dotted_name: str) -> str:
    """What the innermost field along a name such as "shock.alpha" says of itself, or ""."""
    value: object = owner
    text = ""
    for key in dotted_name.split("."):
        if isinstance(value, BaseModel) and key in type(value).model_fields:
            field = type(value).model_fields[key]
            # A part's kind says which part it is, so the part's own description explains it.
            text = text if key == "kind" and text else field.description or ""
            value = getattr(value, key, None)
        elif isinstance(value, Mapping):
            value = value.get(key)
    return text


def complete_docstrings(cls: type[BaseModel]) -> None:
    """List the fields as the class's Parameters, and let its methods inherit their sections."""
    parts = sections(cls.__doc__)
    if cls.model_fields and "Parameters" not in parts:
        fields = "\n".join(_entry(name, field) for name, field in _fields(cls).items())
        cls.__doc__ = _joined(
            {"": parts.pop("") or f"{cls.__name__}.", "Parameters": fields} | parts
        )
    for name, member in vars(cls).items():
        method = member.__func__ if isinstance(member, classmethod) else member
        if not name.startswith("_") and inspect.isfunction(method) and method.__doc__:
            _inherit_sections(method, [getattr(base, name, None) for base in cls.__mro__[1:]])


def _inherit_sections(method: types.FunctionType, overridden: Sequence[object]) -> None:
    """An override need only say what is its own, if it takes the same arguments."""
    for other in (getattr(each, "__func__", each) for each in overridden):
        if inspect.isfunction(other) and other.__doc__ and _arguments(other) == _arguments(method):
            own, inherited = sections(method.__doc__), sections(other.__doc__)
            shared = {key: inherited[key] for key in ("Parameters", "Returns") if key in inherited}
            method.__doc__ = _joined({"": ""} | shared | own)
            return


def _arguments(function: types.FunctionType) -> tuple[str, ...]:
    code = function.__code__
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


def _joined(parts: Mapping[str, str]) -> str:
    return "\n\n".join(
        f"{heading}\n{'-' * len(heading)}\n{text}" if heading else text
        for heading, text in parts.items()
    )


def _fields(cls: type[BaseModel]) -> dict[str, FieldInfo]:
    """By the constructor's keywords. ``kind`` comes last, since only a study file gives it."""
    ordered = sorted(cls.model_fields.items(), key=lambda item: item[0] == "kind")
    return {
        field.alias if field.alias and field.alias.isidentifier() else name: field
        for name, field in ordered
    }


def _entry(name: str, field: FieldInfo) -> str:
    line = f"{name} : {_type_in_words(field.annotation)}"
    if not field.is_required():
        # A factory is not called here, since it would build schemas while the package is imported.
        default = None if field.default_factory or field.default is None else _brief(field.default)
        line += ", optional" if default in (None, "...") else f", default {default}"
    text = field.description or ""
    lines = [text] if len(text) <= _WIDTH else textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
    return "\n    ".join([line, *filter(None, lines)])


def _type_in_words(annotation: object) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type_in_words(arguments[0])
    if origin is Literal:
        return "{" + ", ".join(map(repr, arguments)) + "}"
    if origin in (Union, types.UnionType):
        choices = [each for each in arguments if each is not types.NoneType]
        return " or ".join(dict.fromkeys(map(_type_in_words, choices)))
    if isinstance(annotation, list):  # The arguments of a Callable.
        return f"[{', '.join(map(_type_in_words, annotation))}]"
    if origin is None:
        return str(getattr(annotation, "__name__", annotation))
    inner = ", ".join("..." if each is ... else _type_in_words(each) for each in arguments)
    return f"{_type_in_words(origin)}[{inner}]"


def _brief(value: object) -> str:
    """The shortest code that makes ``value``, or "..." if that is long."""
    if isinstance(value, BaseModel):
        given = [f"{key}={_brief(item)}" for key, item in value if key in value.model_fields_set]
        text = f"{type(value).__name__}({', '.join(given)})"
    else:
        text = repr(value)
    return text if len(text) <= _LONGEST_DEFAULT else "..."


class _Keyword(inspect.Parameter):
    """Prints without its type, which the docstring has, so that a long signature stays legible."""

    def __str__(self) -> str:
        return self.name if self.default is self.empty else f"{self.name}={_brief(self.default)}"


def _keyword(name: str, field: FieldInfo) -> _Keyword:
    default: Any = _Keyword.empty
    if not field.is_required():
        try:
            default = field.get_default(call_default_factory=True)
        except ValueError:  # The factory needs the other fields.
            default = ...
    return _Keyword(name, _Keyword.KEYWORD_ONLY, default=default, annotation=field.annotation)


def _signature(cls: type[BaseModel]) -> inspect.Signature:
    """The arguments of any ``__init__`` of the class's own, and the fields for its ``**data``."""
    own = list(inspect.signature(cls.__init__).parameters.values())[1:]
    if not own or own[-1].kind is not inspect.Parameter.VAR_KEYWORD:
        return inspect.Signature(own)
    taken = {each.name for each in own[:-1]}
    fields = [_keyword(name, field) for name, field in _fields(cls).items() if name not in taken]
    return inspect.Signature(own[:-1] + fields)


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as Documented
else:

    class Documented(type(BaseModel)):
        """Gives a class its signature before its schema is built, and hides pydantic's members."""

        # Pydantic assigns its own once the schema is built, with "<factory>" for some defaults.
        __signature__ = property(_signature, lambda cls, value: None)

        def __dir__(cls):
            inherited = {*dir(BaseModel), "model_config"}
            return [
                name
                for name in super().__dir__()
                if name not in inherited
                and (not name.startswith("__") or inspect.isfunction(getattr(cls, name, None)))
            ]
