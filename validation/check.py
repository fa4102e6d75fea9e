"""The result type that every suite yields, and access to the papers' tables."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Check:
    """One comparison. ``passed`` is None for a figure that is shown but decides nothing."""

    name: str
    passed: bool | None
    detail: str


def published(name: str) -> pd.DataFrame:
    """A table from one of the papers; ``published/README.md`` credits each."""
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv")
