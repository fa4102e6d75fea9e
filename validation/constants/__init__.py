"""Make every tabulated constant of the kernels again, and read what the sources hold.

``python -m validation.constants`` prints the numbers, and ``python -m validation kernel_constants``
checks them against the sources.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mpmath import mp

from validation.constants import elementary, quadrature, ray_rules

KERNELS = Path(__file__).parents[2] / "stablecore" / "_kernels"


class Constant(NamedTuple):
    """A name in one of the kernels' files, and the numbers that it should hold."""

    file: str
    name: str
    values: list[float]


def stored(file: str, name: str) -> list[float]:
    """The number or list with which a source file defines ``name``."""
    definition = rf"(?:#define {name} |\b{name}(?:\[[\w:]+\])? = )(?:[\[{{]([^\]}}]*)|([-+.\de]+))"
    found = re.search(definition, (KERNELS / file).read_text(encoding="utf-8"))
    if found is None:
        raise LookupError(f"{file} does not define {name}")
    return [float(number) for number in (found[1] or found[2]).split(",") if number.strip()]


def _ray_rules() -> dict[str, list[float]]:
    lows, depths, counts, (lead,) = (
        stored("ray.pxi", f"RULE_{name}") for name in ("FROM", "DEPTH", "NODES", "LEAD")
    )
    found = [
        ray_rules.search(low, high, depth, int(count), lead)
        for low, high, depth, count in zip(lows, [2, *lows], depths, counts, strict=False)
    ]
    return {"RULE_STEP": [rule[0] for rule in found], "RULE_RATE": [rule[1] for rule in found]}


def remade() -> Iterator[Constant]:
    makers = [
        ("vector/elementary.h", elementary.polynomials),
        ("vector/elementary.h", elementary.reductions),
        ("law.pxi", elementary.half_pi_rest),
        ("vector/integrand.h", quadrature.legendre_rule),
        ("zolotarev.pxi", quadrature.gumbel_rule),
        ("ray.pxi", _ray_rules),
    ]
    for file, make in makers:
        with mp.workdps(60):
            constants = {name: list(map(float, values)) for name, values in make().items()}
        yield from (Constant(file, name, values) for name, values in constants.items())
