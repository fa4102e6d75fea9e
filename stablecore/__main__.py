"""The ``stablecore`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from stablecore import __version__
from stablecore._c_library import write_c_library
from stablecore._verify import verify


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 1 if it fails, 2 for bad arguments."""
    parser = argparse.ArgumentParser(prog="stablecore", description="Stable distributions.")
    parser.add_argument("--version", action="version", version=f"stablecore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    summary = "check this installation against shipped reference values and Klein's table"
    command = commands.add_parser("verify", help=summary, description=summary)
    command.add_argument("--json", action="store_true", help="print the report as JSON")
    command.set_defaults(run=_verify)
    summary = "write the C library, which needs no Python, and its header"
    command = commands.add_parser("c-library", help=summary, description=summary)
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to use")
    command.set_defaults(run=_c_library)
    options = parser.parse_args(arguments)
    return int(options.run(options))


def _verify(options: argparse.Namespace) -> int:
    verification = verify()
    print(verification.as_json() if options.json else verification.as_text())
    return 0 if verification.passed else 1


def _c_library(options: argparse.Namespace) -> int:
    try:
        written = write_c_library(options.out)
    except OSError as error:
        print(f"stablecore c-library: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    print(f"Wrote {' and '.join(path.name for path in written)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
