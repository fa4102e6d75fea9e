"""The ``stablecore`` command."""

import argparse
import sys
from collections.abc import Sequence

from stablecore import __version__
from stablecore._verify import verify


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 1 if a check fails, 2 for bad arguments."""
    parser = argparse.ArgumentParser(prog="stablecore", description="Stable distributions.")
    parser.add_argument("--version", action="version", version=f"stablecore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    summary = "check this installation against shipped reference values and Klein's table"
    command = commands.add_parser("verify", help=summary, description=summary)
    command.add_argument("--json", action="store_true", help="print the report as JSON")
    options = parser.parse_args(arguments)

    verification = verify()
    print(verification.as_json() if options.json else verification.as_text())
    return 0 if verification.passed else 1


if __name__ == "__main__":
    sys.exit(main())
