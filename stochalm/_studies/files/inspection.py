"""Reading a table only to give its account, even if it cannot yet be used."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from stochalm import products
from stochalm._scenarios import ScenarioFile
from stochalm._scenarios.files.reading import file_account
from stochalm._studies.files.inputs import Inputs
from stochalm._studies.files.loading import load_study
from stochalm._studies.files.refusals import explain, unknown
from stochalm._support.reliability import recorded
from stochalm._tables import CheckedHistory, InputTable, ReadOptions, account_of
from stochalm._tables.account import Account, collecting
from stochalm._tables.messages import UnmappedError
from stochalm._tables.rules import as_toml
from stochalm.products._mortality import IMPROVEMENT, MORTALITY, as_rates
from stochalm.products._mortality.purposes import Purpose

_HISTORY_FIELDS = (("price", "dividend"), ("rate",), ("yield_pct",))


@dataclass(frozen=True)
class Inspection:
    """``place`` is the study's table for its ``columns``, or empty if the study has them already.

    If it ``needs_mapping``, the ``refusal`` says what the headers leave open.
    """

    file: str
    sha256: str
    account: Account
    place: str = ""
    warnings: Sequence[str] = ()
    refusal: str = ""
    needs_mapping: bool = False


def inspect_table(path: Path, kind: str | None, options: ReadOptions) -> Inspection:
    """A refusal is raised only if nothing can be said of the table."""
    place, read = _reader(kind)
    inputs = Inputs()
    inputs.record(str(path), path)
    refusal, accounts = None, inputs.accounts
    with recorded() as caught, collecting(accounts):
        try:
            accounts += filter(None, [read(path, options)])
        except UnmappedError as error:
            refusal = error
            accounts.append(error.account or account_of(InputTable.read(path, **options), []))
        except ValueError as error:
            if not accounts:
                raise
            refusal = error  # type: ignore[assignment]
    return Inspection(
        str(path),
        inputs.checksums[str(path)],
        accounts[-1],
        place,
        list(dict.fromkeys(str(each.message) for each in caught)),
        explain(refusal) if refusal else "",
        isinstance(refusal, UnmappedError),
    )


def inspect_study(path: Path) -> list[Inspection]:
    """Each of its tables. Its models are fitted, since that decides which columns they read."""
    study = load_study(path)
    found = [
        Inspection(x, study.inputs.checksums[x], table) for x, table in study.accounts() if table
    ]
    study.cautions.issue()
    return found


def _reader(kind: str | None) -> tuple[str, Callable[[Path, ReadOptions], Account | None]]:
    others = {
        "mortality": ("product.mortality", partial(_rates, MORTALITY)),
        "improvement": ("product.improvement", partial(_rates, IMPROVEMENT)),
        "history": ("models.NAME.fit", _history),
        "scenarios": ("models.NAME", lambda path, keys: file_account(ScenarioFile(path, **keys))),
    }
    if kind in others:
        return others[kind]  # type: ignore[return-value]
    if from_table := getattr(products.KINDS.get(kind or ""), "from_table", None):
        return "product.points", lambda path, keys: from_table(path, **keys) and None
    kinds = [name for name, cls in products.KINDS.bundled.items() if hasattr(cls, "from_table")]
    if kind is None:
        raise ValueError(f"say what the table holds with --as: {', '.join([*kinds, *others])}")
    raise ValueError(unknown("kind of table", kind, [*kinds, *others]))


def _rates(purpose: Purpose, path: Path, options: ReadOptions) -> None:
    given = {key: value for key, value in options.items() if value is not None}
    as_rates({"file": path, **given}, purpose)


def _history(path: Path, options: ReadOptions) -> None:
    """The columns that some bundled model asks for by name, or else the only series."""
    history = CheckedHistory(InputTable.read(path, **options))
    names = next((each for each in _HISTORY_FIELDS if all(x in history for x in each)), ())
    for name in names:
        history.numbers(name)
    if not names and len(several := history.table.numeric_names()) > 1 and not history.table.rules:
        raise UnmappedError(
            f"{path} has several columns of numbers; say which is the series, as with "
            f"columns = {as_toml({'value': several[-1]})} (--columns)"
        )
    if not names:
        history.series()
    history.settle()
