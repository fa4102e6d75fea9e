"""Rates by age from a user's file: XTbML, or any table that the one reader opens."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, cast

from pydantic import field_validator

from stochalm._support import Parameters
from stochalm._tables import InputTable, ReadOptions
from stochalm._tables.grid import read_rows
from stochalm._tables.messages import Aside
from stochalm.products._mortality import soa
from stochalm.products._mortality.basis import Rates, Sex
from stochalm.products._mortality.purposes import Purpose
from stochalm.products._mortality.tabulated import tabulated_rates
from stochalm.products._mortality.xtbml import is_xml, read_xtbml

# Every age must be there, and every policy's ages among them, so these leave no rate in doubt.
_HARMLESS = ("Skipped", "Found no header", "Read the text as", "Read sheet")


class _Options(Parameters):
    """The keys that may stand beside ``file``, other than those of the reader."""

    column: str | int | None = None
    per: float | None = None

    @field_validator("per")
    @classmethod
    def _is_a_unit(cls, per: float | None) -> float | None:
        if per is not None and abs(per) < 1:
            raise ValueError("it must be at least 1, or at most -1 to reverse a scale's signs")
        return per


def read_rates(
    keys: Mapping[str, Any], purpose: Purpose, resolve: Callable[[str], Path], sex: Sex | None
) -> Rates:
    """The rates in ``keys["file"]``, by sex if it has them so. ``sex`` is whom it was given for."""
    known = ["file", *_Options.model_fields, *sorted(ReadOptions.__optional_keys__)]
    if unknown := [key for key in keys if key not in known]:
        raise ValueError(f"unknown key {unknown[0]!r}; the keys are {', '.join(known)}")
    options = _Options(column=keys.get("column"), per=keys.get("per"))
    column, per = None if options.column is None else str(options.column), options.per
    source, reading = keys["file"], _reading(keys, purpose)
    if isinstance(source, str | os.PathLike):
        path = resolve(os.fspath(source))
        if not path.is_file():
            raise ValueError(f"there is no file {path}")
        file = (
            read_xtbml(path) if is_xml(path) else soa.from_rows(str(path), read_rows(path, reading))
        )
        if file is None:
            table = InputTable.read(path, **reading)
        else:
            table = soa.as_table(file, purpose, reading, column=column, per=per)
    elif hasattr(source, "columns"):
        table = InputTable.from_data(source, **reading)
    else:
        raise ValueError(f"file must be the path of a table, not {source!r:.80}")
    table.notes[:] = [Aside(note) if note.startswith(_HARMLESS) else note for note in table.notes]
    rates = tabulated_rates(table, purpose, column=column, per=per, sex=sex)
    table.warn()
    return rates


def _reading(keys: Mapping[str, Any], purpose: Purpose) -> ReadOptions:
    """The reader's options, with ``rate`` in place of its other names, such as ``qx``."""
    reading = {key: keys[key] for key in keys.keys() & ReadOptions.__optional_keys__}
    for key in ("columns", "expect"):
        if isinstance(given := reading.get(key), Mapping):
            names = ["rate" if name in purpose.rate.spellings else str(name) for name in given]
            if names.count("rate") > 1:
                raise ValueError(f"{key} gives the field rate twice, under two of its names")
            reading[key] = dict(zip(names, given.values(), strict=True))
    return cast(ReadOptions, reading)
