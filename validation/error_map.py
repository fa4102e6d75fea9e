"""Draw the worst scaled error over (alpha, beta) for stablecore and for scipy.

Run as ``python -m validation.error_map``. The mpmath values are kept in
``references/map.csv``; ``python -m validation.references`` makes them.
"""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import scipy
from matplotlib.colors import LogNorm
from scipy import stats

import stablecore as sc
from stablecore._types import FloatArray
from stablecore._verify.measure import TOLERANCE, References
from validation.references import TABLES
from validation.references.grid import ALPHAS, BETAS

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "error-map.png"
_FUNCTIONS = ("pdf", "cdf", "sf")


def _scipy(function: str, points: References) -> FloatArray:
    law = type(stats.levy_stable)(name="levy_stable")
    law.parameterization = "S0"
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(getattr(law, function)(points.x, points.alpha, points.beta))


def _stablecore(function: str, points: References) -> FloatArray:
    call = getattr(sc, function)
    return np.asarray(call(points.x, points.alpha, points.beta, parameterization="S0"))


def main() -> None:
    points = References.read(TABLES / "map.csv")
    peers = {"stablecore": _stablecore, f"scipy {scipy.__version__}": _scipy}
    figure, panels = plt.subplots(2, figsize=(10, 7.2), sharex=True, layout="constrained")
    for panel, (name, compute) in zip(panels, peers.items(), strict=True):
        errors = np.array([points.errors(f, compute(f, points)) for f in _FUNCTIONS])
        worst = errors.reshape(len(_FUNCTIONS), len(ALPHAS), len(BETAS), -1).max(axis=(0, 3))
        image = panel.imshow(
            np.clip(worst.T, 1e-16, 1),
            norm=LogNorm(1e-16, 1),
            cmap="magma_r",
            origin="lower",
            aspect="auto",
        )
        title = f"{name}: {np.sum(worst <= TOLERANCE)} of {worst.size} laws within {TOLERANCE:g}"
        print(f"{title}; worst {worst.max():.1e}, median {np.median(worst):.1e}")
        panel.set_title(title, loc="left")
        panel.set_xticks(range(len(ALPHAS)), list(ALPHAS), rotation=60, ha="right")
        panel.set_yticks(range(len(BETAS)), list(BETAS))
        panel.set_ylabel("beta")
    panels[-1].set_xlabel("alpha")
    label = f"worst scaled error of pdf, cdf and sf at {len(points) // worst.size} points a law"
    bar = figure.colorbar(image, ax=panels, label=label, extend="both")
    bar.ax.axhline(TOLERANCE, color="black")
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
