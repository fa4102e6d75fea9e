"""Rates of death by age, sex and year, from a law or from a user's tables.

``given`` takes whatever a caller gives, and ``files`` opens a table (``xtbml`` and ``soa`` know the
Society of Actuaries' layouts). ``ages`` and ``choice`` find its fields by their ``headers``,
``tabulated`` makes ``rates`` of them, and ``doubts`` warns. ``basis`` is what a projection uses.
"""

from stochalm.products._mortality.basis import SEXES, Mortality, Rates, Sex
from stochalm.products._mortality.doubts import serving
from stochalm.products._mortality.given import Checked, as_rates
from stochalm.products._mortality.headers import SEX_WORDS
from stochalm.products._mortality.purposes import IMPROVEMENT, MORTALITY
from stochalm.products._mortality.rates import OLDEST_AGE, AgeTable, ImprovementScale, Makeham
