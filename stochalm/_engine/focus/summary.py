"""What focusing a run has bought."""

from dataclasses import dataclass

import numpy as np

from stochalm._measures.estimate import LEVEL
from stochalm._measures.ranking import WeightedRanking, effective_count
from stochalm._support import Array


@dataclass(frozen=True)
class Focusing:
    """The worth of a focused run's weighted scenarios, in plain ones.

    Attributes
    ----------
    probability : float
        The ruin probability at which the run was aimed.
    effective_scenarios : float
        Kish's effective number: about how many plain scenarios would describe the body of the
        distribution as well.
    gain : float
        How many times lower the variance is than in a plain run of the same size, for the ruin
        probability at the focus and so for its reserve. It is estimated from the run itself.
    """

    probability: float
    effective_scenarios: float
    gain: float


def focusing(probability: float, losses: Array, weights: Array) -> Focusing:
    ranking = WeightedRanking(losses, weights, LEVEL)
    reserve = ranking.values[ranking.position(1 - probability)]
    ruined = losses > reserve if reserve < ranking.values[-1] else losses >= reserve
    terms = np.where(ruined, weights, 0)
    chance, variance = float(terms.mean()), float(terms.var())
    gain = chance * (1 - chance) / variance if variance > 0 and chance < 1 else 1.0
    return Focusing(probability, effective_count(weights), gain)
