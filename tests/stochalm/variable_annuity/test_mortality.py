import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm.products import AgeTable

RATES = (0.005, 0.0125, 0.02)
TABLE = AgeTable(first_age=60, rates=RATES)
HALF = AgeTable(first_age=60, rates=(0.0025, 0.00625, 0.01))
POINT = {"age": 60, "sex": "male", "term": 3, "fund": 1}
AGE_AXIS = '<AxisDef id="Age"><AxisName>Age</AxisName></AxisDef>'
CELLS = '\n<Y t="60">0.005</Y>\n<Y t="61">0.0125</Y>\n<Y t="62">2E-2</Y>'
EXPORT = "Table Name:,Made up\nTable Identity:,1000\n\nScaling Factor:,0\n\nRow\\Column,"
SELECT = (
    f'<Table><MetaData>{AGE_AXIS}<AxisDef id="Duration"/></MetaData>'
    '<Values><Axis t="60"><Axis><Y t="1">0.001</Y></Axis></Axis></Values></Table>'
)


def xtbml(cells=CELLS, *, content="Annuitant Mortality", before="", metadata=AGE_AXIS):
    return (
        f"<XTbML><ContentClassification><ContentType>{content}</ContentType>"
        f"<TableName>Made up, Male</TableName></ContentClassification>{before}"
        f"<Table><MetaData>{metadata}</MetaData><Values><Axis>{cells}</Axis></Values></Table></XTbML>"
    )


@pytest.fixture
def read(tmp_path):
    def read(text, field="mortality", **options):
        path = tmp_path / ("table.xml" if text.startswith("<") else "table.csv")
        path.write_text(text, encoding="utf-8")
        return getattr(product(**{field: {"file": path, **options}}), field)

    return read


def product(point=(), **fields):
    return alm.VariableAnnuity(points=[POINT | dict(point)], **fields)


def yearly_rates(annuity):
    """The share who die in each year, from the ledger of a single point."""
    time = np.arange(12 * annuity.horizon() + 1) / 12
    ledger = annuity.ledger(alm.Scenarios(time, {"total_return_index": [np.ones_like(time)]}))
    return ledger["deaths"].reshape(-1, 12).sum(axis=1) / ledger["opening_policies"][::12]


def test_the_default_law_gives_the_textbook_rate():
    assert yearly_rates(product({"age": 65}))[0] == pytest.approx(0.005915, abs=5e-7)


def test_multiplier_and_improvement():
    annuity = product(
        mortality=TABLE, mortality_multiplier=0.8, improvement=0.02, improvement_years=10
    )
    expected = [0.8 * q * 0.98 ** (10 + year) for year, q in enumerate(RATES)]
    assert yearly_rates(annuity) == pytest.approx(expected, rel=1e-12)


def test_the_rate_changes_on_the_birthday():
    found = yearly_rates(product({"age": 60.75, "term": 1}, mortality=TABLE))
    assert found == pytest.approx([1 - 0.995**0.25 * 0.9875**0.75], rel=1e-12)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("age,q\n60,0.005\n61,0.0125\n62,0.02\n", {}),
        ("Age;q(x)\n62;0,02\n61;0,0125\n60;0,005\n", {}),
        ("x,lx,dx,qx\n60,1000,5,0.005\n61,995,12,0.0125\n62,983,20,0.02\n", {}),
        ("age,q\n59,\n60,0.5%\n61,1.25%\n62,2%\n63,\n", {}),
        ("age,q (%)\n60,0.5\n61,1.25\n62,2\n", {}),
        ("age,lx,1000qx\n60,1000,5\n61,995,12.5\n62,983,20\n", {}),
        ('age,"Deaths per 1,000"\n60,5\n61,12.5\n62,20\n', {}),
        ("age,q ‰\n60,5\n61,12.5\n62,20\n", {}),
        ("age,rate per 100000\n60,500\n61,1250\n62,2000\n", {}),
        ("Deaths per thousand lives\n\nage,q\n60,5\n61,12.5\n62,20\n", {"per": 1000}),
        ("age,q\n,per 1000\n60,5\n61,12.5\n62,20\n", {}),
        (",Radix 100000\nage,q\n60,0.005\n61,0.0125\n62,0.02\n", {}),
        ("age,q\n60,5\n61,12.5\n62,20\n", {"per": 1000}),
        ("age,year,q\n60,2012,0.005\n61,2012,0.0125\n62,2012,0.02\n", {}),
        ("age,1,ultimate\n60,.001,0.005\n61,.001,0.0125\n62,.001,0.02\n", {"column": "ultimate"}),
        (EXPORT + "1\n60,0.005\n61,0.0125\n62,0.02\n", {}),
        (xtbml(), {}),
        (xtbml('<Y t="59"/>' + CELLS), {}),
        (xtbml().replace("<XTbML>", '<XTbML xmlns="urn:made-up">'), {}),
        (xtbml(before=SELECT), {"column": "ultimate"}),
    ],
)
def test_ways_to_write_one_table(read, text, options):
    table = read(text, **options)
    assert table.first_age == 60
    assert table.rates == pytest.approx(RATES, rel=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "age,Male,Female\n60,.005,.0025\n61,.0125,.00625\n62,.02,.01\n",
        "age,lx_m,qx_m,lx_f,qx_f\n60,9,.005,9,.0025\n61,8,.0125,8,.00625\n62,7,.02,7,.01\n",
        "sex,age,q\nM,60,.005\nF,60,.0025\nM,61,.0125\nF,61,.00625\nM,62,.02\nF,62,.01\n",
    ],
)
def test_one_file_may_hold_both_sexes(read, text):
    assert read(text) == {"male": TABLE, "female": HALF}


def test_a_sheet_for_each_sex_and_a_frame(tmp_path):
    frames = {
        sex: pd.DataFrame({"age": [60, 61, 62], "qx": table.rates})
        for sex, table in (("male", TABLE), ("female", HALF))
    }
    with pd.ExcelWriter(path := tmp_path / "rates.xlsx") as workbook:
        for sex, frame in frames.items():
            frame.to_excel(workbook, sheet_name=sex, index=False)
    sheets = {sex: {"file": path, "sheet": sex} for sex in frames}
    assert product(mortality=sheets).mortality == {"male": TABLE, "female": HALF}
    assert product(mortality=frames).mortality == {"male": TABLE, "female": HALF}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,q\n60,0.005\n62,0.02\n63,0.03\n", "row 3, column 'age': age 61 is missing"),
        ("age,q\n60,0.005\n61,\n62,0.02\n", "row 3, column 'q': the rate at age 61 is missing"),
        ("age,q\n60,0.005\n61,0.01\n61,0.02\n", "row 4, column 'age': age 61 appears again"),
        ("age,q\n60,0.005\n60.5,0.01\n", "row 3, column 'age': an age must be a whole number"),
        ("age,q\n60,0.5\n61,1.25\n62,2\n", "row 3, column 'q': .* not 1.25.* per = 1000"),
        ("age,q\n60,0.005\n61,-0.01\n62,0.02\n", "row 3, column 'q': .* not -0.01"),
        ("age,lx\n60,1\n61,0.99\n62,0.98\n", "not clear that any of 'lx'"),
        ("age,smoker,other\n60,.1,.1\n61,.2,.1\n62,.3,.2\n", "any of 'smoker', 'other'"),
        ("age,dur 1,dur 2,ult\n60,.01,.02,.03\n61,.01,.02,.03\n", "select table"),
        ("age,q[x],q[x]+1,qx+2\n60,.01,.02,.03\n61,.01,.02,.03\n", "select table"),
        ("age,duration,q\n60,1,.01\n61,2,.02\n62,3,.03\n", "select table"),
        (EXPORT + "1,2\n60,.01,.02\n61,.01,.02\n62,.01,.02\n", "by duration or year"),
        ("issue age,q\n60,.01\n61,.02\n62,.03\n", "no column 'age'"),
        ("sex,age,q\nM,60,.005\nX,61,.01\n", "row 3, column 'sex': 'X' is neither"),
        (xtbml(before=SELECT), "by 'Age' and 'Duration', as in a select table.*ultimate"),
        (f"<XTbML>{SELECT}</XTbML>", "select table"),
        (xtbml(metadata='<AxisDef id="Duration"/>'), "by 'Duration'"),
        (xtbml(CELLS.replace("61", "63")), "line 4: age 61 is missing"),
        (xtbml(CELLS.replace("0.0125", "nan")), "line 3: the rate is 'nan', which is not a number"),
        (xtbml(CELLS.replace("0.0125", "1e999")), "line 3: .* not inf"),
        (xtbml(CELLS.replace(' t="61"', "")), "line 3: the age is '', which is not a number"),
        (xtbml(CELLS.replace("0.0125", "0.0<b/>125")), "line 3: .* holds another element"),
        (xtbml(""), "has no rates"),
        (xtbml(content="Projection Scale"), "holds 'Projection Scale', where mortality rates"),
        (xtbml(metadata="<ScalingFactor>3</ScalingFactor>"), "the rates are scaled"),
        (xtbml()[:-30], "cannot be read as XTbML: .* line 4"),
        ("<html/>", "XML but not XTbML"),
        ("<XTbML>" + "<a>" * 1000, "nested too deeply"),
        ('<?xml version="1.0" encoding="unheard-of"?><XTbML/>', "unknown encoding"),
        ('<!DOCTYPE x [<!ENTITY a "0.1"><!ENTITY b "&a;&a;">]>' + xtbml("&b;"), "DOCTYPE"),
        ('<!DOCTYPE x [<!ENTITY a SYSTEM "other.txt">]>' + xtbml("&a;"), "DOCTYPE"),
    ],
)
def test_bad_tables_are_refused_with_the_place_and_cause(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_percentages_that_pass_for_fractions_are_doubted(read):
    text = "age,q\n60,0.5\n61,0.6\n62,0.7\n"
    with pytest.warns(alm.ReliabilityWarning, match="per = 100"):
        read(text)
    assert read(text, per=1).rates == (0.5, 0.6, 0.7)
    with pytest.raises(ValueError, match="per is 1000, but"):
        read(text.replace("q", "q %"), per=1000)


def test_a_table_given_for_the_other_sex_is_doubted(tmp_path):
    (path := tmp_path / "table").write_text('<?xml version="1.0"?>' + xtbml(), encoding="utf-16")
    with pytest.warns(alm.ReliabilityWarning, match="given for female lives"):
        assert product(mortality={"male": path, "female": path}).mortality["female"] == TABLE


def test_improvement_scales(read):
    assert read(xtbml(content="Projection Scale"), "improvement") == TABLE
    assert read("age,scale\n60,-0.01\n61,0.01\n62,0\n", "improvement").rates == (-0.01, 0.01, 0)
    with pytest.raises(ValueError, match="holds 'Annuitant Mortality'"):
        read(xtbml(), "improvement")
    with pytest.raises(ValueError, match=r"row 2, .* not 1\.5"):
        read("age,scale\n60,1.5\n61,1\n", "improvement")
    with pytest.raises(ValueError, match="set valuation_year"):
        read("age,2020,2021\n60,.01,.01\n61,.01,.01\n62,.01,.01\n", "improvement")


@pytest.mark.parametrize(
    ("point", "fields", "cause"),
    [
        ({"age": 59.9}, {"mortality": TABLE}, "point 1: the age is 59, but .* ages 60 to 62"),
        ({"age": 60.1}, {"mortality": TABLE}, "reaches 63 before maturity"),
        ({"age": 60.1}, {"improvement": TABLE}, "improvement scale covers"),
        ({"sex": "female"}, {"mortality": {"male": TABLE}}, "no mortality table for female"),
        ({"sex": None}, {"mortality": {"male": TABLE, "female": HALF}}, "sex is not given"),
        ({}, {"mortality": {"male": TABLE, "femal": HALF}}, "'femal'"),
        ({}, {"mortality": {"file": "table.csv", "shet": "A"}}, "unknown key 'shet'"),
        ({}, {"mortality": {"first_age": 60, "rates": [0.1, -0.1]}}, "at age 61"),
        ({}, {"mortality": True}, "give the path of a table"),
        ({}, {"improvement": 1.5}, "from -0.2 to 0.2"),
        ({}, {"improvement": {"kind": "makeham"}}, "give the path of a table"),
    ],
)
def test_a_policy_without_a_rate_is_refused(point, fields, cause):
    with pytest.raises(ValueError, match=cause):
        product(point, **fields)


def test_a_table_that_ends_at_one_is_closed_whatever_the_multiplier():
    closed = {"first_age": 60, "rates": (0.5, 1), "per": 1}
    annuity = product({"term": 2}, mortality=closed, mortality_multiplier=0.5)
    assert yearly_rates(annuity) == pytest.approx([0.25, 1])
    assert product({"term": 30}, mortality=closed).horizon() == 30


def test_a_series_is_read_by_the_ages_of_its_index():
    by_age = pd.Series(RATES, index=[60, 61, 62])
    assert alm.VariableAnnuity(points=[POINT], mortality=by_age).mortality == TABLE
