"""Laws, processes, models and products by the ``kind`` that names them in a study file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from inspect import isabstract
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, Union

from pydantic import BaseModel, Discriminator, Tag, TypeAdapter
from pydantic_core import core_schema

from stochalm._support.reliability import warn

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint, EntryPoints

_Base = TypeVar("_Base", bound=BaseModel)


class Kinds(Mapping[str, type[_Base]]):
    """The subclasses of ``base``: bundled, then defined by the user, then plug-ins.

    A plug-in is an entry point in ``group``. It is imported only when its kind is looked up, so a
    broken one stops no other work. Nothing replaces a bundled kind.
    """

    def __init__(self, group: str, base: type[_Base]) -> None:
        self._group, self.base = group, base
        self.bundled: dict[str, type[_Base]] = {}
        #: The bundled and the defined classes, which need no import.
        self.loaded: dict[str, type[_Base]] = {}

    def bundle(self, *classes: type[_Base]) -> None:
        """Add the package's own classes."""
        self.bundled |= {each.model_fields["kind"].default: each for each in classes}
        self.loaded |= self.bundled

    def define(self, cls: type[_Base]) -> None:
        """Add a class under the default of its field ``kind``, unless that is empty."""
        kind = cls.model_fields["kind"].default
        if not isinstance(kind, str):
            raise TypeError(f"{cls.__name__}.kind needs a default: its name in study files")
        if owner := self.bundled.get(kind):
            raise TypeError(f"the kind {kind!r} belongs to {owner.__name__}; choose another")
        if kind:
            self.loaded[kind] = cls

    def __iter__(self) -> Iterator[str]:
        offered = _entry_points().select(group=self._group).names
        return iter([*self.loaded, *sorted(offered - self.loaded.keys())])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, kind: object) -> bool:
        return isinstance(kind, str) and (kind in self.loaded or bool(self._claims(kind)))

    def __getitem__(self, kind: str) -> type[_Base]:
        claims = self._claims(kind)
        if kind in self.bundled:
            for claim in claims:
                warn(f"the kind {kind!r} is bundled, so the plug-in {_named(claim)} is ignored")
        if kind in self.loaded:
            return self.loaded[kind]
        if not claims:
            raise KeyError(kind)
        if len({claim.value for claim in claims}) > 1:
            raise ValueError(
                f"the kind {kind!r} is claimed by more than one plug-in: "
                f"{' and '.join(sorted(map(_named, claims)))}; uninstall all but one"
            )
        return self._load(claims[0])

    def added(self) -> list[str]:
        """The kinds that are not bundled."""
        return [kind for kind in self if kind not in self.bundled]

    def _claims(self, kind: str) -> list["EntryPoint"]:
        return list(_entry_points().select(group=self._group, name=kind))

    def _load(self, claim: "EntryPoint") -> type[_Base]:
        subject = f"the plug-in {_named(claim)} for the kind {claim.name!r}"
        try:
            found = claim.load()
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise ValueError(f"{subject} could not be imported: {cause}") from error
        if not (isinstance(found, type) and issubclass(found, self.base)):
            raise ValueError(f"{subject} is not a subclass of {self.base.__name__}")
        if isabstract(found):
            lacking = " and ".join(sorted(found.__abstractmethods__))
            raise ValueError(f"{subject} does not define {lacking}")
        own = found.model_fields.get("kind")
        if own and not own.is_required() and own.default != claim.name:
            raise ValueError(f"{subject} has the field kind = {own.default!r}; the two must agree")
        return found


@dataclass(frozen=True, eq=False)
class ByKind:
    """For a field ``Annotated[Base, ByKind(kinds)]``, which takes a ``Base`` or a table.

    The table's key ``kind`` is looked up at each validation, so a class defined after the field's
    owner is found too. ``convert`` may first turn something else into one of the two.
    """

    kinds: Kinds[Any]
    convert: Callable[[object], object] = lambda value: value

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> Any:
        return core_schema.no_info_plain_validator_function(
            self._validate,
            serialization=core_schema.plain_serializer_function_ser_schema(_dump, info_arg=True),
        )

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, object]:
        kind = {"enum": list(self.kinds)}
        return {"type": "object", "properties": {"kind": kind}, "required": ["kind"]}

    def _validate(self, value: object) -> object:
        value = self.convert(value)
        if isinstance(value, self.kinds.base):
            return value
        classes: dict[str, type] = dict(self.kinds.loaded)
        if (kind := _kind(value)) and kind in self.kinds:
            chosen = classes[kind] = self.kinds[kind]
            if "kind" not in chosen.model_fields:
                raise ValueError(f"{chosen.__name__} needs a field kind, with the default {kind!r}")
        return _union(tuple(classes.items())).validate_python(value)


@lru_cache(maxsize=8)
def _union(classes: tuple[tuple[str, type[BaseModel]], ...]) -> TypeAdapter[Any]:
    tagged: Any = tuple(Annotated[each, Tag(kind)] for kind, each in classes)
    return TypeAdapter(Annotated[Union[tagged], Discriminator(_kind)])  # noqa: UP007


def _kind(value: object) -> str | None:
    return str(value["kind"]) if isinstance(value, Mapping) and "kind" in value else None


def _dump(value: BaseModel, info: core_schema.SerializationInfo) -> object:
    """With the fields of the value's own class, where pydantic would give only the base's."""
    options = "mode include exclude by_alias exclude_unset exclude_defaults exclude_none"
    return value.model_dump(**{name: getattr(info, name) for name in options.split()})


@cache
def _entry_points() -> "EntryPoints":
    from importlib import metadata

    found = []
    for package in metadata.distributions():
        try:
            found += [each for each in package.entry_points if each.group.startswith("stochalm.")]
        except (TypeError, ValueError) as error:
            warn(f"the entry points of the installed package {package.name} are faulty: {error}")
    return metadata.EntryPoints(found)


def _named(claim: "EntryPoint") -> str:
    return f"{claim.value} (from {claim.dist.name})" if claim.dist else claim.value
