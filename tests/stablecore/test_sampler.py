"""The sampler against the textbook formula in mpmath, on every instruction set."""

import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import stablecore as sc
from stablecore._kernels.simd import available
from stablecore._sampler import from_uniforms

ALPHAS = [0.1, 0.5, 0.9, 0.97, 1 - 1e-15, 1, 1 + 1e-9, 1.05, 1.5, 2 - 1e-12, 2]
EDGES = [2.0**-53, 1e-9, 0.4, 1 - 1e-9, 1 - 2.0**-53]


@np.vectorize
@mpmath.workdps(80)
def textbook_draw(alpha, beta, u_angle, u_exponential):
    """Chambers, Mallows and Stuck's formula, shifted to S0."""
    given = map(float, (alpha, beta, u_angle, u_exponential))  # mpmath 1.3 takes no NumPy integer.
    alpha, beta, u_angle, u_exponential = map(mpmath.mpf, given)
    pi, cos = mpmath.pi, mpmath.cos
    angle, w = pi * (u_angle - 0.5), -mpmath.log(1 - u_exponential)
    if alpha == 1:
        arm = pi / 2 + beta * angle
        return float(
            (arm * mpmath.tan(angle) - beta * mpmath.log(pi / 2 * w * cos(angle) / arm)) * 2 / pi
        )
    skew = beta * mpmath.tan(pi * alpha / 2)
    turn = alpha * angle + mpmath.atan(skew)
    size = (mpmath.hypot(1, skew) / cos(angle)) ** (1 / alpha)
    return float(size * mpmath.sin(turn) * (cos(angle - turn) / w) ** (1 / alpha - 1) - skew)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("beta", [-1, -0.3, 0, 1e-9, 1 - 1e-12, 1])
def test_draws_are_the_formula_applied_to_the_generators_uniforms(alpha, beta):
    law = sc.Stable(alpha, beta, parameterization="S0")
    uniforms = np.random.default_rng(5).random((12, 2)).T
    assert_allclose(law.rvs(12, 5), textbook_draw(alpha, beta, *uniforms), rtol=1e-12, atol=1e-13)
    edges = np.meshgrid(EDGES, EDGES[::2])
    if alpha == 0.1:  # the corners overflow
        edges = np.meshgrid(EDGES[1:-1], EDGES[1:-1])
    assert_allclose(
        from_uniforms(law, *edges), textbook_draw(alpha, beta, *edges), rtol=1e-11, atol=1e-13
    )


@pytest.mark.parametrize("form", ["S0", "S1", "GK", "CMS"])
@pytest.mark.parametrize(("alpha", "beta"), [(0.6, 1), (1, -0.7), (1.02, 0.5), (1.75, 0.5)])
def test_draws_follow_the_law(alpha, beta, form):
    law = sc.Stable(alpha, beta, 2, 5, parameterization=form)
    assert stats.kstest(law.rvs(20_000, 7), law.cdf).pvalue > 0.01


@pytest.mark.parametrize("alpha", [1e-300, 0.01, *ALPHAS])
def test_no_uniform_gives_nan_or_leaves_the_support(alpha):
    for beta in (-1, 0, 1):
        law = sc.Stable(alpha, beta)
        draws = from_uniforms(law, *np.meshgrid([0, *EDGES], [0, *EDGES]))
        low, high = law.support()
        assert ((draws >= low) & (draws <= high)).all()


def test_a_seed_gives_the_same_draws_however_they_are_asked_for():
    law = sc.Stable(1.3, 0.4)
    whole = law.rvs(1000, 3)
    rng = np.random.default_rng(3)
    first = law.rvs(rng=rng)
    assert isinstance(first, float)
    assert_array_equal([first, *law.rvs((3, 111), rng).flat, *law.rvs(666, rng)], whole)
    assert law.rvs((0, 2), np.random.MT19937(1)).shape == (0, 2)


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.PCG64DXSM, np.random.Philox])
def test_a_long_call_takes_and_leaves_the_generator_as_numpy_would(bits):
    law = sc.Stable(1.3, 0.4)
    ours, plain = (np.random.Generator(bits(11)) for _ in range(2))
    assert ours.integers(9, dtype=np.uint32) == plain.integers(9, dtype=np.uint32)  # half a word
    assert_array_equal(law.rvs(5001, ours), from_uniforms(law, *plain.random((5001, 2)).T))
    assert_array_equal(*(rng.integers(2**32, size=5, dtype=np.uint32) for rng in (ours, plain)))


def python_with(isa, *arguments):
    environment = {**os.environ, "STABLECORE_ISA": isa}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("isa", [isa for isa in available() if isa != sc.instruction_set()])
def test_the_other_instruction_sets(isa):
    named = python_with(isa, "-c", "import stablecore; print(stablecore.instruction_set())")
    assert named.stdout.strip() == isa
    done = python_with(isa, "-m", "pytest", __file__, "-k", "formula or uniform or seed")
    assert done.returncode == 0, done.stdout


def test_an_unknown_instruction_set_is_refused():
    assert "STABLECORE_ISA is 'mmx'" in python_with("mmx", "-c", "import stablecore").stderr
