import hashlib
import json
import re
import warnings
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import stochalm as alm
from stochalm._studies.analyses import running
from stochalm._studies.files.cautions import Cautions
from stochalm._studies.files.loading import bundled_studies, load_model, load_study
from stochalm.shocks import Stable

FORMATS = Path(__file__).parents[2] / "formats"
A = '[models.A]\npreset = "A"\n'
FIT = '[models.f]\nkind = "mgwp"\n'
UK = FIT + 'fit.data = "uk-dezoete"\n'


def model_of(path, name):
    return load_study(path).sources[name].model


def test_a_study_gives_what_the_same_calls_give(study):
    found = alm.run_study(study(A + UK), seed=3)
    history = alm.datasets.load("uk-dezoete")
    for name, model in {"A": alm.MGWP.preset("A"), "f": alm.MGWP.fit(history)}.items():
        direct = alm.run(model, alm.MaturityGuarantee.standard(), scenarios=500, seed=3)
        assert list(found.measures[name]) == ["claim_frequency", "reserve_0.05"]
        assert found.summary().loc[(name, "reserve_0.05"), "high"] == direct.reserve(0.05).high


def test_changes_keep_the_rest_of_a_part_unless_they_give_its_kind(study):
    text = A + 'dividend_shock.alpha = 1.6\nyield_shock = { kind = "stable", alpha = 1.9 }'
    model = model_of(study(text), "A")
    assert model.dividend_shock == Stable(alpha=1.6, beta=0.5, scale=0.05, parameterization="CMS")
    assert model.yield_shock == Stable(alpha=1.9)


def test_own_history_is_found_beside_the_study_and_read_as_people_keep_it(study):
    uk = alm.datasets.load("uk-dezoete")
    rows = [
        f"28.{month:02}.{year};{price * (1 if month == 12 else 2)};{dividend}".replace("nan", "")
        for year, price, dividend in uk[["year", "price", "dividend"]].itertuples(index=False)
        for month in (6, 12)
    ]
    path = study(
        FIT + 'fit = { data = "uk.csv", columns.price = "Kurs", month = 12, years = [1930, 1970], '
        'shocks = "normal" }\ntax = 0.2'
    )
    data = path.with_name("uk.csv")
    data.write_text("\n".join(["Datum;Kurs; DIVIDEND ", *reversed(rows)]))
    loaded = load_study(path)
    expected = alm.MGWP.fit(uk[uk.year.between(1930, 1970)], shocks="normal").replace(tax=0.2)
    assert loaded.sources["f"].model == expected
    assert "newest first" in " ".join(loaded.sources["f"].notes)
    assert loaded.inputs.checksums["uk.csv"] == hashlib.sha256(data.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("header", "cell", "key"),
    [("Long (%)", "{}", "rate"), ("Long", "{}%", "yield_pct"), ("Long", "{}%", "rate")],
)
def test_percentages_reach_a_fit_in_the_unit_it_asks_for(header, cell, key):
    history = alm.datasets.load("treasury-30y")
    rows = [f"{date:%Y-%m-%d},{cell.format(x)}" for date, x in history.itertuples(index=False)]
    Path("y.csv").write_text("\n".join([f"date,{header}", *rows]))
    Path("m.toml").write_text(
        f'kind = "log-walk"\nfit = {{ data = "y.csv", shocks = "normal", columns.{key} = "2" }}'
    )
    with pytest.warns(UserWarning, match="fractions") if "%" in cell else nullcontext():
        model = load_model("m.toml")
    assert model.curve.par(30) == pytest.approx(history.yield_pct.iloc[-1] / 100)


REFUSALS = [
    ("[model.A]", "unknown key 'model'; did you mean 'models'?"),
    (
        "discount_rat = 0\n" + A,
        "product: unknown key 'discount_rat'; did you mean 'discount_rate'?",
    ),
    ("discount_rate = 4\n" + A, "product.discount_rate: must be less than 1, not 4"),
    ("discount_rate = nan\n" + A, "product.discount_rate: must be a finite number"),
    ("points = [{term = 5, premum = 1}]\n" + A, "points[1]: unknown key 'premum'; did you mean"),
    ('points = "book.csv"\n' + A, "product.points: there is no file"),
    ("[models.A]", "models.A: needs the key 'preset' or 'kind'"),
    ('[models." "]\npreset = "A"', "a model's name cannot be empty"),
    ('[models.A]\npresat = "A"', "did you mean 'preset'?"),
    ('[models."a b"]\npreset = "vasichek"', "models.\"a b\": unknown preset 'vasichek'; did you"),
    ('[models.A]\nkind = "os.system"', "unknown kind 'os.system'"),
    ('[models.A]\npreset = "vasicek"', "needs the series total_return_index"),
    (A + "seed = 2", "the key 'seed' belongs at the top"),
    (A + "tax = false", "models.A.tax: must be a number, not false"),
    (A + "yield_shock.alpha = 2.5", "yield_shock.alpha: must be less than or equal to 2, not 2.5"),
    (A + 'yield_shock = {kind = "stabel"}', "unknown kind 'stabel'; did you mean 'stable'?"),
    (A + 'yield_shock = {kind = "student-t", dof = 3}', "unknown key 'dof'; did you mean 'df'?"),
    (A + 'yield_shock = {kind = "stable"}', "yield_shock: the key 'alpha' is missing"),
    (A + 'fit.data = "uk-hybrid"', "either 'preset' or 'fit'"),
    (FIT + 'fitt.data = "uk-hybrid"', "did you mean 'fit'?"),
    (FIT + 'data = "uk-hybrid"', "did you mean 'fit.data'?"),
    (FIT + 'fit.data = "uk-hybird"', "did you mean 'uk-hybrid'?"),
    (FIT + 'fit.data = "treasury-30y"', "its columns are 'date', 'yield_pct'"),
    (FIT + r'fit.data = "C:\Users\a.csv"', "write paths with /"),
    (UK + 'fit.method = "mle"', "fit.method: unknown value 'mle'; did you mean 'ml'?"),
    (UK + 'fit.shock = "normal"', "did you mean 'shocks'?"),
    (UK + 'fit.columns.prise = "price"', "did you mean 'price'?"),
    (UK + "fit.years = [2000, 2020]", "leave none of the rows of 1918-1978"),
    ('[models.v]\nkind = "vasicek"\nfit.data = "treasury-30y"', "cannot be fitted"),
    (A + '[sweep]\nmodel = "A"', "write [[sweep]]"),
    (A + '[[sweep]]\nmodel = "a"\nvary.tax = [0]', "sweep[1]: unknown model 'a'; did you mean 'A'"),
    (A + '[[sweep]]\nmodel = "A"\nvary.tax = [0, 2]', "sweep[1]: tax: must be less than 1"),
    (A + '[[attribution]]\nstart = "A"\nend = "A"', "attribution[1]: the two models are the same"),
    (A + '[[uncertainty]]\nmodel = "A"', "nothing to refit"),
    (UK + '[[uncertainty]]\nmodel = "f"\nmeasure = "reserv_0.01"', "did you mean 'reserve_0.01'?"),
    (UK + '[[uncertainty]]\nmodel = "f"\nscenarios = 1e14', "of memory"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_a_mistake_is_named_before_any_work(study, stochalm, monkeypatch, text, message):
    monkeypatch.setattr(running, "run", lambda *_, **__: pytest.fail("the run began"))
    done = stochalm("run", study(text))
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("", "begins with format = 1"),
        ("format = 2\nnovelty = 1", "reads format 1, not 2"),
        ("fromat = 1", "did you mean 'format'"),
        ("format = 1\nseed = -1", "seed: must be greater than or equal to 0"),
        ("format = 1\nscenarios = 2.5", "scenarios: must be a whole number"),
        ('format = 1\nmeasures = ["reserve_5"]', "measures: reserve_5: the probability must"),
        ("format = ", "not valid TOML"),
    ],
)
def test_a_mistake_at_the_top_is_named(study, head, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        alm.run_study(study(A, head + '\n[product]\nkind = "maturity-guarantee"\n'))


def test_a_flood_of_warnings_is_cut_short_and_counted():
    cautions = Cautions()
    with cautions.about("sweep"):
        for point in [*range(30), 0]:
            warnings.warn(f"point {point}", stacklevel=1)
    with pytest.warns(alm.ReliabilityWarning):
        lines = cautions.issue()
    assert lines[11:] == ("sweep: point 11", "sweep: 18 more warning(s), the last being: point 29")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_study_is_read_as_editors_save_it(study, encoding):
    path = study(A)
    text = 'title = "Année, 5 €"\n' + path.read_text()
    path.write_text(text, encoding=encoding, newline="\r\n")
    assert load_study(path).title == "Année, 5 €"


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14\x00", b"\xff\xfea", b"a = '\x81'"])
def test_a_file_that_is_not_text_is_refused(study, data):
    path = study(A)
    path.write_bytes(data)
    with pytest.raises(ValueError, match="it must be text"):
        load_study(path)


@pytest.mark.parametrize(
    "line",
    [
        "a." * 200_000 + "a = 1",
        '"a" . ' * 2000 + "a = 1",
        "[" + "a." * 2000 + "a]",
        "a = " + "[" * 2000 + "]" * 2000,
        "a = " + "{ a.a.a = " * 20 + "1" + "}" * 20,
    ],
    ids=["dotted", "quoted", "header", "lists", "tables"],
)
def test_deep_nesting_is_refused(study, line):
    with pytest.raises(ValueError, match="nested too deeply: the limit is 32 levels"):
        load_study(study(f"{A}\n{line}"))


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_in_text_and_comments_are_not_nesting(study, quote):
    path, dots = study(A), "a." * 50
    path.write_text(f"title = {quote}{dots}{quote}  # {dots}\n" + path.read_text())
    assert load_study(path).title == dots


def test_too_many_refits_are_refused(study):
    with pytest.raises(ValueError, match=r"uncertainty\[1\].refits: .* 100000"):
        load_study(study(f'{A}\n[[uncertainty]]\nmodel = "A"\nrefits = 1000000000'))
    with pytest.raises(ValueError, match="refits can be at most 100,000"):
        alm.parameter_uncertainty(alm.MGWP.fit, {}, alm.MaturityGuarantee(), refits=10**9)


def test_a_model_is_loaded_by_name_from_its_own_file_or_from_a_study(study):
    Path("own.toml").write_text('format = 1\npreset = "Z"\ntax = 0.1')
    assert load_model("own.toml") == load_model("Z").replace(tax=0.1)
    assert load_model(study(A)) == load_model(f"{study(A + UK)}:A") == alm.MGWP.preset("A")
    with pytest.raises(ValueError, match=r"several models; name one of .*study\.toml:f"):
        load_model(study(A + UK))
    with pytest.raises(ValueError, match=r"did you mean 'own\.toml'"):
        load_model("own")


def write_annuity_inputs():
    book = bundled_studies()["variable-annuity"].with_name("variable-annuity-book.csv")
    Path(book.name).write_bytes(book.read_bytes())
    cells = "".join(f'<Y t="{age}">0.01</Y>' for age in range(121))
    Path("t2581.xml").write_text(
        f"<XTbML><Table><Values><Axis>{cells}</Axis></Values></Table></XTbML>"
    )
    for file in ("female.csv", "scale.csv"):
        Path(file).write_text("age,rate\n" + "".join(f"{age},0.01\n" for age in range(121)))
    paths = alm.simulate(alm.models.example("us-garch"), years=40, scenarios=2)
    alm.write_scenarios(paths, "scenarios.csv")
    returns = np.expm1(paths.log_changes("total_return_index")[0])
    np.savetxt("sp500.csv", returns, header="return", comments="")


@pytest.mark.parametrize("name", bundled_studies())
def test_every_example_in_the_comments_of_a_bundled_study_is_valid(name, monkeypatch):
    class BeganError(Exception):
        pass

    def begin(*_, **__):
        raise BeganError

    series = {"total_return_index": np.ones((2, 31)), "rate_1y": np.full((2, 31), 0.05)}
    alm.write_scenarios(alm.Scenarios(np.arange(31), series), "scenarios.csv")
    Path("book.csv").write_text("term,premium\n10,1\n")
    if name == "variable-annuity":
        write_annuity_inputs()
    text = re.sub(r"^# (\[|[\w.]+ = )", r"\1", bundled_studies()[name].read_text(), flags=re.M)
    text = text.replace("Index level", "price").replace("Dividends paid", "dividend")
    Path("all.toml").write_text(text.replace("fit.month = 12", ""))
    monkeypatch.setattr(running, "run", begin)
    with pytest.raises(BeganError):
        alm.run_study("all.toml")


FREE_TO_VARY = {"version", "environment", "command", "inputs", "warnings", "notes", "origin"}


def assert_still_holds(old, new, path):
    """Keys may be added to a format, but none may go or change its meaning."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), path
        for key in old.keys() - FREE_TO_VARY:
            assert_still_holds(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list):
        for position, pair in enumerate(zip(old, new, strict=True)):
            assert_still_holds(*pair, f"{path}[{position}]")
    else:
        assert new == (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old), path


def test_a_study_of_format_1_still_gives_its_results_of_format_1(stochalm):
    old = json.loads((FORMATS / "results-1.json").read_text())
    new = json.loads(stochalm("run", FORMATS / "study-1.toml", "--json").out)
    assert_still_holds(old, new, "results.json")
