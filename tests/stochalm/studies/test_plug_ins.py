"""Kinds that installed packages add through entry points."""

import json
import math
import sys

import pytest

from stochalm import shocks
from stochalm._support import kinds

MODULE = '''
import numpy as np
import stochalm as alm

class Growth(alm.Model):
    """An index that grows at a fixed rate."""
    rate: float
    def draw(self, streams, years):
        return {"time": np.tile(np.arange(years + 1.0), (streams.count, 1))}
    def paths(self, draws):
        index = (1 + self.rate) ** draws["time"]
        return alm.Scenarios(draws["time"][0], {"total_return_index": index})

class Blend(alm.Model):
    parts: dict[str, alm.Model]
    spare: alm.Model | None = None
    def draw(self, streams, years):
        return {name: part.paths(part.draw(streams, years))["total_return_index"]
                for name, part in self.parts.items()}
    def paths(self, draws):
        index = sum(draws.values()) / len(draws)
        return alm.Scenarios(range(index.shape[1]), {"total_return_index": index})

class Put(alm.Product):
    strike: float = 1.0
    def horizon(self):
        return 2
    def project(self, scenarios):
        return {"loss": np.maximum(self.strike - scenarios["total_return_index"][:, -1], 0)}

class Flat(alm.shocks.ShockLaw):
    kind: str = "flat"
    def logpdf(self, x):
        return np.where((x >= 0) & (x <= 1), 0, -np.inf)
    def cdf(self, x):
        return np.clip(x, 0, 1)
    def ppf(self, p):
        return np.asarray(p)

class Steady(alm.processes.Process):
    kind: str = "steady"
    rate: float = -0.01
    def log_changes(self, draws, shock):
        return np.full_like(draws["shock"], self.rate)

class Nameless(alm.processes.Process):
    log_changes = Steady.log_changes

class Unfinished(alm.Model):
    pass

class Misnamed(Growth):
    kind: str = "other"
'''
HEAD = 'format = 1\nscenarios = 200\nmeasures = ["reserve_0.05"]\n[product]\nkind = "put"\n'
GROWTH = '[models.own]\nkind = "growth"\nrate = -0.1\n'


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install the package "acme", and then any other with these model entry points."""
    site = tmp_path / "site"

    def add(name, models):
        record = site / f"{name}-1.0.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[stochalm.models]\n{models}\n")
        kinds._entry_points.cache_clear()

    add("acme", "growth = acme:Growth\nblend = acme:Blend\n[stochalm.products]\nput = acme:Put")
    (site / "acme.py").write_text(MODULE)
    (site / "faulty.py").write_text("1 / 0")
    monkeypatch.syspath_prepend(site)
    yield add
    kinds._entry_points.cache_clear()
    sys.modules.pop("acme", None)
    shocks.KINDS.loaded.pop("flat", None)


def test_a_study_runs_on_added_kinds_despite_a_broken_one(install, stochalm, study):
    install("other", "broken = faulty:Model")
    done = stochalm("run", study("strike = 1.5\n" + GROWTH, HEAD), "--json", "--out", "report")
    found = json.loads(done.out)["results"]["own"]["reserve_0.05"]["value"]
    assert found == pytest.approx(1.5 - 0.9**2)
    listed = stochalm("list")
    assert "Model: An index that grows at a fixed rate" in listed.out
    assert "faulty:Model (from other)" in listed.err
    assert stochalm("list", "growth").out == 'kind = "growth"\n# rate is required.\n\n'


@pytest.mark.parametrize(
    ("entry", "kind", "message"),
    [
        ("x = faulty:Model", "x", "(from other) for the kind 'x' could not be imported: ZeroDiv"),
        ("x = acme:Absent", "x", "could not be imported: AttributeError"),
        ("x = acme:Put", "x", "is not a subclass of Model"),
        ("x = acme:Unfinished", "x", "does not define draw and paths"),
        ("x = acme:Misnamed", "x", "has the field kind = 'other'"),
        ("growth = acme:Blend", "growth", "acme:Blend (from other) and acme:Growth (from acme)"),
        ("", "growht", "did you mean 'growth'?"),
        ("", "faulty:Model", "unknown kind 'faulty:Model'"),
    ],
)
def test_a_kind_that_cannot_be_used_is_explained(install, stochalm, study, entry, kind, message):
    install("other", entry)
    done = stochalm("run", study(f'[models.own]\nkind = "{kind}"', HEAD))
    assert done.status == 2
    assert "models.own: " in done.err
    assert message in done.err


def test_a_plug_in_cannot_replace_a_bundled_kind(install, stochalm, study):
    install("other", "mgwp = acme:Growth")
    done = stochalm("run", study('[models.own]\nkind = "mgwp"', HEAD), "--json")
    assert json.loads(done.out)["models"]["own"]["parameters"]["kind"] == "mgwp"
    assert "the plug-in acme:Growth (from other) is ignored" in done.err


def test_models_within_a_model_are_built_and_swept_like_any_other(install, stochalm, study):
    text = """[models.own]
        kind = "blend"
        parts.slow = { kind = "growth", rate = -0.1 }
        parts.fast = { kind = "growth", rate = -0.2 }
        spare = { kind = "mgwp", fit = { data = "uk-dezoete", shocks = "normal" } }
        [[sweep]]
        model = "own"
        measure = "reserve_0.05"
        vary.parts.fast.rate = [-0.5]
        """
    found = json.loads(stochalm("run", study(text, HEAD), "--json").out)
    assert found["results"]["own"]["reserve_0.05"]["value"] == pytest.approx(1 - (0.81 + 0.64) / 2)
    assert found["sweeps"][0]["points"][0]["value"] == pytest.approx(1 - (0.81 + 0.25) / 2)
    assert "spare: Fitted to uk-dezoete" in found["models"]["own"]["origin"]
    wrong = text.replace('kind = "growth", rate = -0.1', 'scenario_file = "a.csv"')
    assert "own.parts.slow: a scenario file cannot" in stochalm("run", study(wrong, HEAD)).err


def test_a_study_can_name_an_added_shock_law(install, stochalm, study):
    install("other", "[stochalm.shocks]\nflat = acme:Flat\nbroken = faulty:Law")
    text = '[models.own]\npreset = "M"\ndividend_shock = { kind = "flat" }'
    found = json.loads(stochalm("run", study(text, HEAD), "--json").out)
    assert found["models"]["own"]["parameters"]["dividend_shock"] == {"kind": "flat"}
    broken = stochalm("run", study(text.replace("flat", "broken"), HEAD))
    assert "own.dividend_shock: the plug-in faulty:Law (from other)" in broken.err


@pytest.mark.parametrize(
    ("process", "rate"), [('"steady"', -0.01), ('{ kind = "steady", rate = -0.02 }', -0.02)]
)
def test_a_study_can_name_an_added_process(install, stochalm, study, process, rate):
    install("other", "[stochalm.processes]\nsteady = acme:Steady\nbroken = faulty:Process")
    text = f'[models.own]\npreset = "us-lognormal"\nprocess = {process}'
    found = json.loads(stochalm("run", study(text, HEAD), "--json").out)
    assert found["models"]["own"]["parameters"]["process"] == {"kind": "steady", "rate": rate}
    assert found["results"]["own"]["reserve_0.05"]["value"] == pytest.approx(-math.expm1(24 * rate))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("x = faulty:Process", "the plug-in faulty:Process (from other)"),
        ("x = acme:Growth", "is not a subclass of Process"),
        ("x = acme:Nameless", "Nameless needs a field kind, with the default 'x'"),
    ],
)
def test_a_process_that_cannot_be_used_is_explained(install, stochalm, study, entry, message):
    install("other", f"[stochalm.processes]\n{entry}")
    done = stochalm("run", study('[models.own]\npreset = "us-lognormal"\nprocess = "x"', HEAD))
    assert "models.own.process: " in done.err
    assert message in done.err


def test_the_list_outlives_a_broken_product(install, stochalm):
    install("other", "[stochalm.products]\nbroken = faulty:Product")
    listed = stochalm("list")
    assert listed.status == 0
    assert "faulty:Product (from other)" in listed.err
