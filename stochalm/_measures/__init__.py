"""Statistics of per-scenario outcomes, each with a confidence interval for simulation error."""

from stochalm._measures.estimate import Estimate
from stochalm._measures.sample import Sample
from stochalm._measures.shares import share
