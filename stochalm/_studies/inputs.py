"""The files that a study reads: where they are, and their checksums."""

import hashlib
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

_LARGEST_TOML = 20_000_000


@dataclass
class Inputs:
    """Finds files relative to ``folder``, and keeps the SHA-256 of each by its given name."""

    folder: Path
    checksums: dict[str, str] = field(default_factory=dict)

    def resolve(self, name: str) -> Path:
        return self.record(name, self.folder / name)

    def record(self, name: str, path: Path) -> Path:
        _require_file(path)
        with path.open("rb") as file:
            self.checksums[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return path

    @property
    def context(self) -> dict[str, object]:
        """What a validator needs to read a file that one of its fields names."""
        return {"resolve": self.resolve}


def read_toml(path: Path) -> tuple[str, dict[str, object]]:
    """The text of a TOML file and its contents."""
    _require_file(path)
    if path.stat().st_size > _LARGEST_TOML:
        raise ValueError(f"{path} is too large for a TOML file: over {_LARGEST_TOML // 10**6} MB")
    try:
        text = path.read_text(encoding="utf-8-sig")
        return text, tomllib.loads(text)
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not a TOML file: it must be text saved as UTF-8") from None
    except RecursionError:
        raise ValueError(f"{path} is not valid TOML: it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        hint = "; write paths with / and not \\" if re.search("scape|hex", str(error)) else ""
        raise ValueError(f"{path} is not valid TOML: {error}{hint}") from None


def _require_file(path: Path) -> None:
    if not path.is_file():
        raise ValueError(f"{path} is not a file" if path.exists() else f"there is no file {path}")
