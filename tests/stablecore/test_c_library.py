"""The C library, loaded with ctypes, against the package's own functions bit for bit."""

import ctypes
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import stablecore as sc
from stablecore import _c_library
from stablecore.__main__ import main
from stablecore._kernels.simd import available
from stablecore._sampler import from_uniforms

FUNCTIONS = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"]
LAWS = [(1.7, -0.3), (1, 0.5), (1, 0), (2, 0), (0.5, 1), (0.7, -1), (1 + 1e-9, 1), (0.2, 0.4)]
GOOD = (1.7, -0.3, 0.2, 1.5, 1)
BAD = [
    (*GOOD[:place], value, *GOOD[place + 1 :])
    for place, values in enumerate(
        [
            [0, -1, 2.1, np.nan],
            [-1.1, 1.1, np.nan],
            [np.inf, np.nan],
            [0, -1, np.inf, np.nan],
            [-1, 2],
        ]
    )
    for value in values
]
ODD = [np.nan, np.inf, -np.inf, 0.0, 1.0, 0.5, 1e308, -1e308, 5e-324]
OK, BAD_PARAMETER, NULL_POINTER = range(3)
DECLARATIONS = re.findall(
    r"^STABLECORE_API (.*?) ?(stablecore_\w+)\(([^)]*)\);",
    _c_library.HEADER.read_text(encoding="utf-8"),
    re.M,
)


class Doubles:
    """An array of doubles, or None for NULL."""

    @staticmethod
    def from_param(array):
        return None if array is None else ctypes.c_void_p(array.ctypes.data)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library") / "not yet" / "résumé"
    assert main(["c-library", "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def c(folder):
    """The functions by their short names, with the types that the header gives them."""
    library = ctypes.CDLL(str(folder / _c_library.LIBRARY.name))
    types = {"double": ctypes.c_double, "int": ctypes.c_int, "size_t": ctypes.c_size_t}
    functions = {}
    for result, name, arguments in DECLARATIONS:
        function = functions[name.removeprefix("stablecore_")] = getattr(library, name)
        function.restype = types.get(result, ctypes.c_char_p)
        function.argtypes = [
            Doubles if "*" in argument else types[argument.split()[0]]
            for argument in arguments.split(",")
            if argument != "void"
        ]
    return functions


def points(name, n):
    rng = np.random.default_rng(n)
    values = rng.random(n) if name in ("ppf", "isf") else rng.standard_cauchy(n)
    values[: len(ODD)] = ODD[:n]
    return values


def on_array(function, x, *law):
    out = np.empty_like(x)
    assert function(x.size, x, out, *law) == OK
    return out


@pytest.mark.parametrize("form", [0, 1])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_one_point_equals_pythons(c, name, form):
    for law in LAWS:
        for x in points(name, 25):
            expected = getattr(sc, name)(x, *law, 0.2, 1.5, parameterization=f"S{form}")
            assert_array_equal(c[name](x, *law, 0.2, 1.5, form), expected)


@pytest.mark.parametrize("n", [0, 1, 95, 96, 8192, 8193, 20_000])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_array_equals_pythons_also_in_place(c, name, n):
    for index, law in enumerate(LAWS):
        x, form = points(name, n), (index + n) % 2
        expected = getattr(sc, name)(x, *law, 0.2, 1.5, parameterization=f"S{form}")
        assert_array_equal(on_array(c[f"{name}_array"], x, *law, 0.2, 1.5, form), expected)
        assert c[f"{name}_array"](n, x, x, *law, 0.2, 1.5, form) == OK
        assert_array_equal(x, expected)


@pytest.mark.parametrize("form", [0, 1])
@pytest.mark.parametrize("law", LAWS)
def test_the_gradient_equals_pythons(c, law, form):
    law = (*law, 0.2, 1.5)
    for n in (20, 8193):
        x, gradient = points("logpdf", n), np.empty((n, 4))
        value, expected = sc.logpdf_gradient(x, *law, parameterization=f"S{form}")
        assert c["logpdf_gradient_array"](n, x, x, *law, form, gradient) == OK
        assert_array_equal(x, value)
        assert_array_equal(gradient, expected)
    for x in points("logpdf", 20):
        value, expected = sc.logpdf_gradient(x, *law, parameterization=f"S{form}")
        assert_array_equal(c["logpdf_gradient"](x, *law, form, gradient), value)
        assert_array_equal(gradient[0], expected)


@pytest.mark.parametrize("form", [0, 1])
@pytest.mark.parametrize("law", LAWS)
def test_draws_from_a_generators_uniforms_equal_pythons(c, law, form):
    stable = sc.Stable(*law, 0.2, 1.5, parameterization=f"S{form}")
    first, second = np.random.default_rng(7).random((1000, 2)).T.copy()
    for pair in [(first[0], second[0]), (0, 0), (1 - 2**-53, 1 - 2**-53)]:
        assert c["draw"](*pair, *law, 0.2, 1.5, form) == from_uniforms(stable, *pair)
    assert c["draw_array"](1000, first, second, first, *law, 0.2, 1.5, form) == OK
    assert_array_equal(first, stable.rvs(1000, rng=7))


@pytest.mark.parametrize("bad", [-0.1, 1.0, 1e300, np.inf, np.nan])
def test_a_bad_uniform_spoils_only_its_own_draw(c, bad):
    out = np.empty(3)
    assert (
        c["draw_array"](3, np.array([bad, 0.3, 0.3]), np.array([0.3, 0.3, bad]), out, *GOOD) == OK
    )
    assert np.isnan(out).tolist() == [True, False, True]


@pytest.mark.parametrize("law", BAD)
def test_bad_parameters_give_nan_and_a_code(c, law):
    x = np.full(100, 0.5)
    for name in FUNCTIONS:
        out = np.zeros(100)
        assert np.isnan(c[name](0.5, *law))
        assert c[f"{name}_array"](100, x, out, *law) == BAD_PARAMETER
        assert np.isnan(out).all()
    draws, values, gradients, gradient = (np.zeros(n) for n in (100, 100, 400, 4))
    assert c["draw_array"](100, x, x, draws, *law) == BAD_PARAMETER
    assert c["logpdf_gradient_array"](100, x, values, *law, gradients) == BAD_PARAMETER
    scalars = [c["draw"](0.5, 0.5, *law), c["logpdf_gradient"](0.5, *law, gradient)]
    assert np.isnan([*scalars, *draws, *values, *gradients, *gradient]).all()


def test_null_pointers_are_refused_unless_there_are_no_points(c):
    x = np.zeros(4)
    for n, code in [(1, NULL_POINTER), (0, OK)]:
        for arrays in [(None, x), (x, None)]:
            assert {c[f"{name}_array"](n, *arrays, *GOOD) for name in FUNCTIONS} == {code}
        for a, b, last in [(None, x, x), (x, None, x), (x, x, None)]:
            assert c["draw_array"](n, a, b, last, *GOOD) == code
            assert c["logpdf_gradient_array"](n, a, b, *GOOD, last) == code
    assert np.isnan(c["logpdf_gradient"](0.5, *GOOD, None))
    assert not x.any()


def test_threads_that_share_and_evict_tables_get_pythons_values(c):
    x = points("cdf", 2000)
    alphas = np.linspace(1.1, 1.9, 50)  # more laws than the library keeps tables
    expected = {alpha: sc.cdf(x, alpha, 0.3) for alpha in alphas}

    def check(alpha):
        assert_array_equal(on_array(c["cdf_array"], x, alpha, 0.3, 0, 1, 1), expected[alpha])

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(check, np.tile(np.repeat(alphas, 4), 3)))


@pytest.mark.parametrize("name", available())
def test_each_instruction_set_gives_pythons_values(folder, name):
    script = """
import ctypes, json, sys
import stablecore as sc
cdf = ctypes.CDLL(sys.argv[1]).stablecore_cdf
cdf.restype, cdf.argtypes = ctypes.c_double, [ctypes.c_double] * 5 + [ctypes.c_int]
print(json.dumps([cdf(x / 9, 1.3, 0.4, 0, 1, 1) - sc.cdf(x / 9, 1.3, 0.4) for x in range(-50, 50)]))
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script, folder / _c_library.LIBRARY.name],
        env=os.environ | {"STABLECORE_ISA": name},
    )
    assert set(json.loads(printed)) == {0}


def test_the_version_is_the_packages(c):
    assert c["version"]().decode() == sc.__version__


def test_the_command_writes_two_files_and_can_be_run_again(tmp_path, capsys):
    for _ in range(2):
        assert main(["c-library", "--out", str(tmp_path)]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"stablecore.h", _c_library.LIBRARY.name}
    assert "stablecore.h" in capsys.readouterr().out


def test_the_command_names_what_it_cannot_write(tmp_path, capsys):
    obstacle = tmp_path / _c_library.LIBRARY.name
    obstacle.mkdir()
    assert main(["c-library", "--out", str(tmp_path)]) == 1
    assert str(obstacle) in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [obstacle]
    (tmp_path / "file").touch()
    assert main(["c-library", "--out", str(tmp_path / "file")]) == 1
