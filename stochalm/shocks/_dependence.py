"""The classes of ``stochalm.dependence``, which give correlated standard normals their laws."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from stochalm._support import Array, Parameters, special
from stochalm.shocks._base import NormalMixture, ShockLaw
from stochalm.shocks._facts import law_facts
from stochalm.shocks._student import ChiSquare, StudentT


class GaussianCopula(Parameters):
    """Each shock is its law's quantile at the rank of a correlated normal.

    Any laws can be joined, but the most extreme shocks tend to come one at a time.
    """

    kind: Literal["gaussian-copula"] = Field(
        default="gaussian-copula", description="The name in a study file."
    )


class StudentCopula(Parameters):
    """Each shock is its law's quantile at the rank of one part of a multivariate Student draw.

    Any laws can be joined. Extreme shocks tend to come together, even at a correlation of 0.
    """

    kind: Literal["student-copula"] = Field(
        default="student-copula", description="The name in a study file."
    )
    df: float = Field(
        ge=0.1, description="Degrees of freedom: the fewer, the more often extremes coincide."
    )


class Elliptical(Parameters):
    """Correlated normals times one random scale, so that extreme shocks come together.

    Stable shocks are then sub-Gaussian, and must be symmetric with one alpha. Student's are
    multivariate t, and must have one ``df``. Normal shocks take no part in the random scale, nor
    do other laws, which are joined as by ``GaussianCopula``.
    """

    kind: Literal["elliptical"] = Field(
        default="elliptical", description="The name in a study file."
    )


#: The type of a model's field that takes any of the above.
Dependence = Annotated[Elliptical | GaussianCopula | StudentCopula, Field(discriminator="kind")]


def join(
    dependence: Dependence,
    normals: Sequence[Array],
    laws: Sequence[ShockLaw],
    draw_common: Callable[[ShockLaw], Array],
) -> list[Array]:
    """Give each array of correlated standard normals its law.

    ``draw_common`` draws a variable that all the shocks of a step share, shaped like them.
    """
    facts = [law_facts(law) for law in laws]
    if isinstance(dependence, StudentCopula):
        common = draw_common(ChiSquare(df=dependence.df))
        scores = (_student_scores(normal, common, dependence.df) for normal in normals)
        return [law.at_scores(each) for law, each in zip(facts, scores, strict=True)]
    forms = [law.normal_mixture() if isinstance(dependence, Elliptical) else None for law in facts]
    mixed = {form.mixing: form for form in forms if form and form.mixing is not None}
    if len(mixed) > 1:
        raise ValueError(
            "elliptical shocks must be stable with one alpha, or Student's with one df; "
            "for different laws, make the dependence a gaussian-copula or student-copula"
        )
    roots = {law: _root(draw_common(law), form.reciprocal) for law, form in mixed.items()}

    def scaled(form: NormalMixture, normal: Array) -> Array:
        if form == NormalMixture(0, 1):
            return normal
        root = 1.0 if form.mixing is None else roots[form.mixing]
        return form.loc + form.scale * root * normal

    return [
        scaled(form, normal) if form else law.at_scores(normal)
        for law, form, normal in zip(facts, forms, normals, strict=True)
    ]


def _student_scores(normal: Array, chi_square: Array, df: float) -> Array:
    """The normal scores with the ranks of ``normal * sqrt(df / chi_square)`` in Student's law."""
    spread = math.sqrt(df) * _root(chi_square, reciprocal=True)
    # The chance beyond each value, since a rank near 1 would lose the upper tail's digits.
    tail = StudentT(df=df).sf(spread * np.abs(normal)).clip(min=1e-300)
    return np.asarray(np.copysign(special.ndtri(tail), normal))


def _root(variance: Array, reciprocal: bool) -> Array:
    if reciprocal:
        return 1 / np.sqrt(np.maximum(variance, 1e-300))
    return np.sqrt(np.clip(variance, 0, np.finfo(float).max))
