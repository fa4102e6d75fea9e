"""Reading a TOML file as an editor saved it, within limits on its size and depth."""

import codecs
import re
import tomllib
from pathlib import Path

from stochalm._studies.files.inputs import require_file

LARGEST_FILE = 20_000_000
DEEPEST_NESTING = 32

_STRINGS_AND_COMMENTS = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?'''
    r"""|'''(?:[^']|'(?!''))*+(?:'{3,5})?"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{DEEPEST_NESTING}}}")


def read_toml(path: Path) -> tuple[str, dict[str, object]]:
    """The text of a TOML file and its contents."""
    require_file(path)
    if path.stat().st_size > LARGEST_FILE:
        raise ValueError(f"{path} is too large for a TOML file: over {LARGEST_FILE // 10**6} MB")
    try:
        text = re.sub("\r\n?", "\n", _decoded(path.read_bytes()))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise ValueError(f"{path} is not a TOML file: it must be text, best saved as UTF-8")
    too_deep = ValueError(f"{path} is nested too deeply: the limit is {DEEPEST_NESTING} levels")
    # The parser's time and memory grow as the square of a dotted key's length.
    if _LONG_KEY.search(_STRINGS_AND_COMMENTS.sub("_", text)):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        hint = "; write paths with / and not \\" if re.search("scape|hex", str(error)) else ""
        raise ValueError(f"{path} is not valid TOML: {error}{hint}") from None
    if _is_deeper(document, DEEPEST_NESTING):
        raise too_deep
    return text, document


def _decoded(data: bytes) -> str:
    """UTF-8, or else what Notepad and PowerShell write: UTF-16 and Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if 0 in data[:2]:  # A TOML file starts with an ASCII character.
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252")


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)
