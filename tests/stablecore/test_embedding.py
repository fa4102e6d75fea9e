"""What a host program relies on: the C functions, a light import, and fork."""

import ctypes
import math
import multiprocessing
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from numba.extending import get_cython_function_address
from numpy.testing import assert_array_equal
from scipy import stats

import stablecore as sc

DOUBLE = ctypes.c_double
NAMES = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"]


def c_function(name, *arguments):
    address = get_cython_function_address("stablecore.capi", name)
    return ctypes.CFUNCTYPE(DOUBLE, *arguments)(address)


@pytest.mark.parametrize("name", NAMES)
def test_c_functions(name):
    plain = c_function(name, *[DOUBLE] * 5, ctypes.c_int)
    callback = c_function(f"{name}_callback", DOUBLE, ctypes.c_void_p)
    for form, loc in [(1, -2), (0, -2 + 3)]:  # the Levy law's S0 location is one scale higher
        expected = pytest.approx(getattr(stats.levy, name)(0.4, -2, 3), rel=1e-13)
        assert plain(0.4, 0.5, 1, loc, 3, form) == expected
        assert callback(0.4, (DOUBLE * 5)(0.5, 1, loc, 3, form)) == expected
    for bad in [
        (0, 0, 0, 1, 1),
        (1, 2, 0, 1, 1),
        (1, 0, math.inf, 1, 1),
        (1, 0, 0, 0, 1),
        (1, 0, 0, 1, 2),
    ]:
        assert math.isnan(plain(0.4, *bad))
    assert math.isnan(callback(0.4, None))


def test_c_gradient():
    function = c_function("logpdf_gradient", *[DOUBLE] * 5, ctypes.c_int, ctypes.c_void_p)
    gradient = (DOUBLE * 4)()
    for form, name in enumerate(["S0", "S1"]):
        value = function(0.4, 1.3, 0.6, -2, 3, form, gradient)
        expected = sc.logpdf_gradient(0.4, 1.3, 0.6, -2, 3, parameterization=name)
        assert_array_equal([value, *gradient], np.hstack(expected))
    assert np.isnan([function(0.4, 2.5, 0, 0, 1, 1, gradient), *gradient]).all()
    assert math.isnan(function(0.4, 1.5, 0, 0, 1, 1, None))


@pytest.mark.skipif(find_spec("torch") is None, reason="needs PyTorch, from `make setup-ci`")
def test_the_pytorch_example_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "embedding.md").read_text(encoding="utf-8")
    example = page.partition("## With PyTorch")[2].partition("```py\n")[2].partition("```")[0]
    assert "gradcheck" in example
    done = run_python(example)
    assert done.returncode == 0, done.stderr


def run_python(code, folder=None):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_import_loads_only_numpy():
    done = run_python(
        "import sys, numpy; before = set(sys.modules); import stablecore\n"
        "stablecore.Stable(1.5).pdf([1.0])\n"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before if 'cython' not in name}"
        " - sys.stdlib_module_names - {'numpy'})"
    )
    assert done.stdout.split() == ["stablecore"]


def test_an_unbuilt_checkout_says_so(tmp_path):
    ignore = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(sc.__file__).parent, tmp_path / "stablecore", ignore=ignore)
    assert "imports the unbuilt source" in run_python("import stablecore", tmp_path).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_laws_work_after_fork():
    law, x = sc.Stable(1.6, 0.2), np.linspace(-9, 9, 5000)
    expected = law.cdf(x)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(law.cdf, (x,)).get(timeout=60), expected)
