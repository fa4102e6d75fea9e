"""The files that a study reads: where they are, and their checksums."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from stochalm._tables.account import Account


@dataclass
class Inputs:
    """Finds files relative to ``folder``, and keeps the SHA-256 of each by its given name.

    ``accounts`` has one for each reading of a table, however deep in a product or a model.
    """

    folder: Path = field(default_factory=Path)
    checksums: dict[str, str] = field(default_factory=dict)
    paths: dict[str, Path] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)

    def resolve(self, name: str) -> Path:
        """The file that the study calls ``name``."""
        return self.record(name, self.folder / name)

    def record(self, name: str, path: Path) -> Path:
        """Keep the checksum of ``path`` under ``name``, and return the path."""
        require_file(path)
        self.paths[name] = path
        with path.open("rb") as file:
            self.checksums[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return path

    @property
    def context(self) -> dict[str, object]:
        """What a validator needs to read a file that one of its fields names."""
        return {"resolve": self.resolve}


def require_file(path: Path) -> None:
    """Refuse a path that is missing, or is a folder or a device."""
    if not path.is_file():
        raise ValueError(f"{path} is not a file" if path.exists() else f"there is no file {path}")


def as_argument(path: str) -> str:
    """``path`` in a form that a command will not take for an option."""
    return f"./{path}" if path.startswith("-") else path
