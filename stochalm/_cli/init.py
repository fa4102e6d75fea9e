"""``stochalm init``: a copy of a bundled study, with the files that it names."""

import os
import shlex
from filecmp import cmp
from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli.output import show
from stochalm._report.document import Text
from stochalm._studies.files.changes import flattened
from stochalm._studies.files.inputs import as_argument
from stochalm._studies.files.loading import bundled_studies
from stochalm._studies.files.refusals import unknown
from stochalm._studies.files.toml_files import read_toml
from stochalm._support import atomic_write


def command(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A bundled study: guarantees or annuity, say.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it, if not STUDY.toml.")
    ] = None,
) -> None:
    """Write a commented copy of a bundled study to edit."""
    studies, name = bundled_studies(), study.removesuffix(".toml")
    if name not in studies:
        raise ValueError(unknown("bundled study", study, studies) + "; --out names the copy")
    path = out or Path(f"{name}.toml")
    if path.is_dir():
        path /= f"{name}.toml"
    if os.path.lexists(path):
        raise ValueError(f"{path} already exists; remove it, or choose another name with --out")
    copies = {path.with_name(file.name): file for file in _files_named(studies[name])}
    for copy, original in copies.items():
        if os.path.lexists(copy) and not (copy.is_file() and cmp(copy, original, shallow=False)):
            raise ValueError(
                f"the study needs {copy}, and another file has that name; move it, or choose "
                "another folder with --out"
            )
    copies = {copy: original for copy, original in copies.items() if not copy.exists()}
    for copy, original in (copies | {path: studies[name]}).items():
        with atomic_write(copy) as draft:
            draft.write_bytes(original.read_bytes())
    beside = f", with {', '.join(copy.name for copy in copies)} beside it" if copies else ""
    run = shlex.join(["stochalm", "run", as_argument(str(path)), "--out", "report"])
    show(Text(f"Wrote {path}{beside}. Edit it, then: {run}"))


def _files_named(study: Path) -> list[Path]:
    values = list(flattened(read_toml(study)[1]).values())
    return [file for file in sorted(study.parent.iterdir()) if file.name in values]
