"""The names by which any statistic of any outcome can be asked for."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from stochalm._measures import Estimate, Sample
from stochalm._measures.sample import tail_mean
from stochalm._support import Quantity

_OF_AN_OUTCOME = re.compile(r"(?:(?P<outcome>.+)_)?(?P<statistic>reserve|tail_expectation|cte)")


def split_level(name: str) -> tuple[str, float | None]:
    """Read "reserve_0.01" as ("reserve", 0.01). A name that ends in no number has level None."""
    stem, _, last = name.rpartition("_")
    try:
        return stem, float(last)
    except ValueError:
        return name, None


@dataclass(frozen=True)
class NamedMeasure:
    """A statistic of an outcome. It is ``implied`` if its name leaves the outcome out."""

    statistic: str
    outcome: str
    level: float = math.nan
    implied: bool = False

    @property
    def is_reserved(self) -> bool:
        """Whether the name means this, whatever a product's ``measures`` gives under it."""
        return self.statistic == "quantile" or (self.implied and self.statistic != "cte")

    def of(self, sample: Sample, *, upper: bool) -> Estimate:
        """The figure. ``upper`` says which tail is the bad one."""
        if self.statistic == "quantile":
            return sample.quantile(self.level)
        if self.statistic == "reserve":
            return sample.exceeded(self.level)
        if self.statistic == "tail_expectation":
            return sample.tail_expectation(self.level, upper=upper)
        if self.statistic == "mean" or self.level == 0:
            return sample.mean()
        if not 1 <= self.level < 100:
            raise ValueError(
                f"the level of a CTE is a percentage below 100, as in cte_70, not {self.level:g}"
            )
        return tail_mean(sample, (100 - self.level) / 100, upper=upper)

    def quantity(self, outcome: Quantity) -> Quantity:
        """It has the unit and basis of its outcome."""
        percent = f"{100 * self.level:g}%"
        words = {
            "reserve": f"reserve, {percent} ruin",
            "tail_expectation": f"tail expectation, worst {percent}",
            "cte": f"CTE {self.level:g}",
            "mean": "mean",
            "quantile": "median" if self.level == 0.5 else f"{percent} quantile",
        }[self.statistic]
        label = words[0].upper() + words[1:] if self.implied else f"{outcome.label}, {words}"
        return replace(outcome, label=label)


def parse_measure(
    name: str, outcomes: Mapping[str, str], *, headline: str, capital: str
) -> NamedMeasure | None:
    """``outcomes`` maps each word that can stand for an outcome to that outcome's name."""
    stem, level = split_level(name)
    if level is None:
        if name.startswith("mean_") and name[5:] in outcomes:
            return NamedMeasure("mean", outcomes[name[5:]])
        return None
    if stem in outcomes and stem not in ("reserve", "tail_expectation"):
        return NamedMeasure("quantile", outcomes[stem], level)
    if (parts := _OF_AN_OUTCOME.fullmatch(stem)) is None:
        return None
    statistic, word = parts["statistic"], parts["outcome"]
    if word is None:
        return NamedMeasure(statistic, capital if statistic == "reserve" else headline, level, True)
    if word not in outcomes:
        return None
    return NamedMeasure(statistic, outcomes[word], level, word != outcomes[word])
