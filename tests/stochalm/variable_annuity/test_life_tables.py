"""Made-up rates in the layouts of published tables, and the doubts about a user's own."""

import csv
import pickle
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pytest

import stochalm as alm
from stochalm._tables.account import collecting
from stochalm.products import AgeTable, ImprovementScale
from stochalm.products._mortality import IMPROVEMENT, MORTALITY, as_rates

AGES = range(111)
MEN = [round(0.0004 + 0.00003 * 1.092**age, 6) for age in AGES[:-1]] + [1]
WOMEN = [round(0.6 * q, 6) for q in MEN[:-1]] + [1]
MALE, FEMALE = (AgeTable(first_age=0, rates=rates) for rates in (MEN, WOMEN))
BOTH = {"male": MALE, "female": FEMALE}
LIVES = [{"age": 60, "sex": sex, "term": 6, "fund": 1} for sex in BOTH]
YEARS = range(2011, 2025)


def rows(header, row, ages=AGES):
    return "\n".join([header, *map(row, ages)]) + "\n"


def halved(age):
    return MEN[age] / 2


def g(age, year):
    return round(0.002 * (min(year, 2024) - 2013) + 0.0001 * (max(age, 20) - 50), 4)


def hmd(title="Males"):
    return (
        f"Exampleland, Life tables (period 1x1), {title}\tLast modified: 10 Jun 2022;  Methods "
        "Protocol: v6 (2017)\n\n  Year          Age         mx       qx    ax      lx      dx"
        "      Lx       Tx     ex\n"
    ) + "".join(
        f"  {year}  {str(x) + '+' * (x == 110):>10}  {1.01 * q:9.5f} {q:9.6f}  0.50 {10**5 - x:7}"
        f"  {x:6} {99000 - x:7} {7 * 10**6 - x:8} {80 - 0.7 * x:6.2f}\n"
        for year, rates in ((2020, WOMEN), (2021, WOMEN), (2022, MEN))
        for x, q in enumerate(rates)
    )


CDC = [
    ["Table 1. Life table for the total population: Exampleland, 2021"],
    [None, "Probability of dying between ages x and x + 1", "Number surviving to age x", "Life"],
    ["Age (years)", "qx", "lx", "ex"],
    *(
        [f"{x}\N{EN DASH}{x + 1}" if x < 110 else "110 and over", MEN[x], 10**5 - x, 80 - 0.7 * x]
        for x in AGES
    ),
    ["NOTE: Made up for 2021."],
    ["SOURCE: Nobody."],
]
ONS = [
    ["National life tables, Exampleland, period expectation of life, 2020-2022"],
    ["This worksheet contains two tables, presented horizontally with one blank column between."],
    [],
    ["Males", None, None, None, None, "Females"],
    ["age", "mx", "qx", "lx", None, "age", "mx", "qx", "lx"],
    *([x, 1.01 * MEN[x], MEN[x], 9e4 - x, None, x, WOMEN[x], WOMEN[x], 9e4] for x in AGES),
]
POPULATIONS = ["Employee", "Healthy Annuitant", "Disabled Retiree"]
RP = [
    ["Made-up rates; Total Dataset"],
    [],
    [None, "Males", None, None, None, "Females"],
    ["Age", *POPULATIONS, None, *POPULATIONS],
    *(
        [x]
        + [
            cell
            for q in (MEN[x], WOMEN[x])
            for cell in (q / 2 if x <= 80 else None, q if x >= 50 else None, min(1, 2 * q), None)
        ]
        for x in AGES[18:]
    ),
]
DESTATIS = (
    "GENESIS-Tabelle: 00000-0001\nSterbetafel (Periodensterbetafel): Jahre, Geschlecht,;;;;;;\n"
    "Vollendetes Alter;;;;;;\n2020/22;;;;;;\n"
    ";männlich;männlich;männlich;weiblich;weiblich;weiblich\n"
    + rows(
        ";Sterbewahrscheinlichkeit [q(x)];Überlebenswahrscheinlichkeit [p(x)];Überlebende [l(x)]"
        * 2,
        lambda x: (
            f"{x} Jahr{'e' * (x != 1)}"
            + "".join(f";{q:.8f};{1 - q:.8f};{10**5 - x}" for q in (MEN[x], WOMEN[x]))
        ).replace(".", ","),
    )
    + "__________\n© Niemand, 2024\nStand: 01.02.2024 / 10:11:12\n"
)


def soa(*parts, name="Made up \N{EN DASH} ANB", content="Annuitant Mortality"):
    """The rows of the Society's CSV or workbook. A part is its description, axis and rates."""
    found = [["Table Name:", name], ["Table Identity:", 1], ["Content Type:", content]]
    for number, (description, axis, across, rate) in enumerate(parts, 1):
        found += [[], ["Table # ", number], ["Table Description:", description]]
        found += [["Scaling Factor:", 0], ["Row, Column (if applicable)->AxisName:", "Age", axis]]
        found += [["Row, Column (if applicable)->MinScaleValue:", 0], [], ["Row\\Column", *across]]
        found += [[age, *(rate(age, each) for each in across)] for age in AGES]
    return found


def xtbml(*parts, name="Made up", content="Annuitant Mortality", code=78, ages=AGES):
    def part(description, axis, across, rate):
        axes = "".join(f'<AxisDef id="{each}"/>' for each in ("Age", axis) if each)
        values = "<Axis>" + "".join(f'<Y t="{x}">{rate(x, 1)}</Y>' for x in ages) + "</Axis>"
        if axis:
            cells = {x: "".join(f'<Y t="{t}">{rate(x, t)}</Y>' for t in across) for x in ages}
            values = "".join(f'<Axis t="{x}"><Axis>{cells[x]}</Axis></Axis>' for x in ages)
        about = f"<MetaData><TableDescription>{description}</TableDescription>{axes}</MetaData>"
        return f"<Table>{about}<Values>{values}</Values></Table>"

    return (
        f'<XTbML><ContentClassification><ContentType tc="{code}">{content}</ContentType>'
        f"<TableName>{name}</TableName></ContentClassification>"
        + "".join(part(*each) for each in parts)
        + "</XTbML>"
    )


SELECT = ("Select", "Duration", [1, 2, 3], lambda age, _: halved(age))
ULTIMATE = ("Ultimate", None, [1], lambda age, _: MEN[age])
EMPLOYEE = ("Made up-Employee", None, [1], lambda age, _: halved(age))
ANNUITANT = ("Made up-Healthy Annuitant", None, [1], lambda age, _: MEN[age])
BY_YEAR = ("Scale", "Year", YEARS, g)
PLAIN = rows("age,qx", lambda x: f"{x},{MEN[x]}")
AM92 = rows(
    "Age x,Duration 0,Duration 1,Durations 2+", lambda x: f"{x},{halved(x)},{halved(x)},{MEN[x]}"
)
MP = [
    ["Made-up scale"],
    [None, *YEARS[:-1], "2024+"],
    *([x if x > 20 else "≤ 20", *(g(x, year) for year in YEARS)] for x in AGES[20:]),
]


@pytest.fixture
def saved(tmp_path):
    def saved(content, kind="csv", encoding="utf-8"):
        path = tmp_path / f"table.{kind}"
        if kind == "xlsx":
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, cells in (content if isinstance(content, dict) else {"A": content}).items():
                sheet = book.create_sheet(title)
                for row in cells:
                    sheet.append(row)
            book.save(path)
        elif isinstance(content, str):
            path.write_text(content, encoding=encoding)
        else:
            width = max(map(len, content))
            with path.open("w", encoding=encoding, newline="") as file:
                csv.writer(file).writerows([*row, *[None] * (width - len(row))] for row in content)
        return path

    return saved


def book(mortality, points=LIVES, **fields):
    return alm.VariableAnnuity(points=points, mortality=mortality, **fields)


def read(path, **options):
    """The rates, which the mapping in the table's account must give again."""
    with collecting(accounts := []):
        rates = as_rates({"file": path, **options}, MORTALITY)
    [account] = accounts
    kept = {key: options[key] for key in options.keys() & {"where", "sheet"}}
    columns = {name: field.rule for name, field in account.fields.items()}
    assert as_rates({"file": path, "columns": columns, **kept}, MORTALITY) == rates
    return rates


def advised(message, key):
    """The setting that a message spells out."""
    start = message.rindex(f"{key} = {{")
    return tomllib.loads(message[start : message.index("}", start) + 1])


def doubt(*arguments, match, **fields):
    with pytest.warns(alm.ReliabilityWarning, match=match) as caught:
        book(*arguments, **fields)
    [warning] = caught
    return str(warning.message)


def test_the_human_mortality_database(saved):
    path = saved(hmd(), "txt")
    with pytest.raises(ValueError, match="rows differ in 'Year'") as refusal:
        read(path)
    assert read(path, **advised(str(refusal.value), "where")) == MALE
    assert read(path, where={"Year": 2021}, expect={"rows": 111, "qx": sum(WOMEN)}) == FEMALE
    doubt({"file": path, "where": {"Year": 2022}}, match="for male lives")
    assert book({"file": saved(hmd("Total"), "txt"), "where": {"Year": 2022}}).mortality == MALE


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (CDC, {}, MALE),
        ([[str(x).replace("\N{EN DASH}", "-") for x in row[:3]] for row in CDC[2:]], {}, MALE),
        ([CDC[0], ["Age (years)", *CDC[1][1:]], [None, *CDC[2][1:]], *CDC[3:]], {}, MALE),
        (ONS, {}, BOTH),
        (soa(ULTIMATE), {}, MALE),
        (soa(ULTIMATE), {"column": "1"}, MALE),
        (soa(SELECT, ULTIMATE), {"column": "ultimate"}, MALE),
        (soa(EMPLOYEE, ANNUITANT), {"column": "Healthy Annuitant"}, MALE),
    ],
)
def test_published_layouts(saved, kind, content, options, expected):
    assert read(saved(content, kind), **options) == expected


def test_published_files_in_windows_1252(saved):
    assert read(saved(DESTATIS, encoding="cp1252")) == BOTH
    assert read(saved(soa(ULTIMATE), encoding="cp1252")) == MALE


@pytest.mark.parametrize(
    "header",
    ["Age last birthday,qx", "Age exact x,q_x", "age|int,q_x|float", ",qx", "ATT_AGE,q", "Alter,q"],
)
def test_names_for_the_age(saved, header):
    assert read(saved(PLAIN.replace("age,qx", header))) == MALE


def test_ages_with_no_name(saved):
    assert read(saved(PLAIN.removeprefix("age,qx\n"))) == MALE
    path = saved(rows(",qx", lambda x: f"{x},{MEN[x]}", AGES[:80]))
    setting = advised(doubt(path, match="may only count the rows"), "columns")
    assert read(path, **setting).rates == MALE.rates[:80]


def test_an_open_age_holds_for_later_ones(saved):
    path = saved(rows("age,q", lambda x: f"{x}{'+' * (x == 62)},{MEN[x]}", AGES[60:63]))
    assert book(path).mortality.rates[:5] == (MEN[60], MEN[61], MEN[62], MEN[62], MEN[62])


@pytest.mark.parametrize(
    "text",
    [
        AM92,
        xtbml(SELECT, ULTIMATE),
        rows("x,q[x],q[x]+1,qx+2", lambda x: f"{x - 2},0.001,0.001,{MEN[x]}", AGES[20:]),
        rows("[x],q[x],qx+2,x+2", lambda x: f"{x - 2},0.001,{MEN[x]},{x}", AGES[20:]),
        rows("Iss. Age,1,2,Ult.,Att. Age", lambda x: f"{x - 2},.001,.001,{MEN[x]},{x}", AGES[20:]),
    ],
    ids=range(5),
)
def test_a_select_table_gives_its_ultimate_rates(saved, text):
    with pytest.raises(ValueError, match='column = "ultimate"'):
        read(saved(text))
    table = read(saved(text), column="ultimate")
    assert table.rates[60 - table.first_age :] == MALE.rates[60:]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_several_populations_of_each_sex(saved, kind):
    path = saved(RP, kind)
    with pytest.raises(ValueError, match=r"Females Healthy Annuitant.*a column for each sex"):
        read(path)
    expected = {sex: AgeTable(first_age=50, rates=BOTH[sex].rates[50:]) for sex in BOTH}
    assert read(path, columns={sex: f"{sex}s Healthy Annuitant" for sex in BOTH}) == expected
    assert read(path, column="Healthy Annuitant") == expected
    doubt({"file": path, "column": "Males Healthy Annuitant"}, match="serve the other sex")


def test_an_abridged_table_is_refused(saved):
    ages = [0, 1, *range(5, 90, 5)]
    banded = rows("age,qx", lambda x: f"{x}-{x + 4},{MEN[x]}", ages[2:])
    for text in (xtbml(ULTIMATE, ages=ages), banded):
        with pytest.raises(ValueError, match="five-year steps"):
            read(saved(text))


def test_a_mapping_and_its_account(saved):
    path = saved(
        "A,S,R,basis\n"
        + "".join(f"{x},{s},{x - 50 - s},{b}\n" for b in "uv" for s in (1, 2) for x in (60, 61))
    )
    sex = {"column": "S", "values": {1: "male", 2: "female"}}
    columns = {"age": "A", "sex": sex, "q": {"column": "R", "unit": "per-thousand"}}
    rates = read(path, columns=columns, where={"basis": "u"}, expect={"rate": 0.036})
    assert (rates["male"].rates, rates["female"].rates) == ((0.009, 0.01), (0.008, 0.009))
    with pytest.raises(ValueError, match="rows is 4, but expect gives 8"):
        read(path, columns=columns, where={"basis": "u"}, expect={"rows": 8})
    with pytest.raises(ValueError, match="unknown field 'mail'; did you mean 'male'"):
        read(saved(PLAIN), columns={"mail": "qx"})


def test_the_account_of_xtbml(saved):
    with collecting(accounts := []):
        as_rates({"file": saved(xtbml(EMPLOYEE, ANNUITANT)), "column": "Employee"}, MORTALITY)
    assert accounts[0].columns == {"age": "age", "Employee": "rate", "Healthy Annuitant": "unused"}
    assert accounts[0].rows_read == accounts[0].rows_used == 111


def test_a_number_or_a_table_in_the_wrong_unit():
    doubt(0.6, match=r"60% of lives die.*rate = 0\.6, per = 1000")
    assert book({"rate": 0.6, "per": 1000}).mortality == pytest.approx(0.0006)
    assert book({"rate": 0.6, "per": 1}).replace(discount_rate=0).mortality == 0.6
    capped = [min(1, 100 * q) for q in MEN]
    doubt(AgeTable(first_age=0, rates=capped), match="times what is usual")
    assert book(
        {"first_age": 0, "rates": [1000 * q for q in MEN], "per": 1000}
    ).mortality.rates == (pytest.approx(MEN))


def test_a_file_in_the_wrong_unit(saved):
    path = saved(rows("age,q", lambda x: f"{x},{min(1, 1000 * MEN[x])}"))
    doubt(path, match="per = 1 confirms")
    assert alm.VariableAnnuity.from_table(pd.DataFrame(LIVES), mortality={"file": path, "per": 1})
    path = saved(PLAIN.replace("qx", "1000 qx"))
    doubt(path, match='most rates are under.*unit = "fraction"')
    assert read(path, columns={"rate": {"column": "1000 qx", "unit": "fraction"}}) == MALE


@pytest.mark.parametrize(
    ("header", "expected"),
    [("qy", BOTH), ("valuation qx", MALE), ("female at 60%", MALE), ("Basis B", MALE)],
)
def test_a_second_column_of_rates_is_named(saved, header, expected):
    path = saved(rows(f"age,qx,{header}", lambda x: f"{x},{MEN[x]},{WOMEN[x]}"))
    assert read(path, **advised(doubt(path, match=repr(header)), "columns")) == expected
    assert read(path, ignore=[header]) == MALE


def test_a_factor_in_a_name_is_no_unit(saved):
    assert read(saved(PLAIN.replace("qx", "qx at 80%"))) == MALE


def test_one_sex_table_serving_both(saved):
    path = saved(xtbml(ULTIMATE, name="Made up - Male"))
    assert book(path, LIVES[:1]).mortality == MALE
    with pytest.warns(alm.ReliabilityWarning, match="for male lives"):
        alm.VariableAnnuity.from_table(pd.DataFrame(LIVES), mortality=path)
    setting = advised(doubt(path, match="for male lives"), "columns")
    assert book({"file": path, **setting}).mortality == {"male": MALE, "female": MALE}
    assert book(saved(xtbml(ULTIMATE, name="Made up (80% Male Blend)"))).mortality == MALE


@pytest.mark.parametrize(
    "about",
    [{"content": "ADB, AD&amp;D", "code": 77}, {"name": "Scale Z: factors"}, {"name": "Lapses"}],
)
def test_rates_that_call_themselves_something_else(saved, about):
    path = saved(xtbml(ULTIMATE, **about))
    assert read(path, **advised(doubt(path, match="calls itself"), "columns")) == MALE


def test_the_content_type_decides(saved):
    small = ("", None, [1], lambda *_: 0.01)
    for code, purpose in ((18, MORTALITY), (22, MORTALITY), (77, IMPROVEMENT), (80, IMPROVEMENT)):
        with pytest.raises(ValueError, match="holds 'Other', where"):
            as_rates(saved(xtbml(small, content="Other", code=code)), purpose)
    with pytest.raises(ValueError, match="holds 'Premium Persistency'"):
        read(saved(soa(small, content="Premium Persistency")))


def test_a_control_total_confirms_a_leap(saved):
    path = saved(PLAIN.replace(f"\n65,{MEN[65]}", "\n65,0.5"))
    setting = advised(doubt(path, match="age 65 is 0.5"), "expect")
    assert book({"file": path, **setting}).mortality.rates[65] == 0.5


def test_a_scale_of_the_opposite_sign(saved):
    path = saved(rows("age,improvement", lambda x: f"{x},{-0.02 * (x < 100)}"))
    doubt(MALE, improvement=path, match="per = -1")
    assert book(MALE, improvement={"file": path, "per": -1}).improvement.rates[60] == 0.02
    assert book(MALE, improvement={"file": path, "per": 1}).improvement.rates[60] == -0.02


def test_an_arrow_table():
    assert book(pyarrow.table({"age": list(AGES), "qx": MEN})).mortality == MALE


def yearly_rates(annuity):
    time = np.arange(12 * annuity.horizon() + 1) / 12
    ledger = annuity.ledger(alm.Scenarios(time, {"total_return_index": [np.ones_like(time)]}))
    return ledger["deaths"].reshape(-1, 12).sum(axis=1) / ledger["opening_policies"][::12]


LONG = [["age", "year", "rate"], *([x, year, g(x, year)] for year in YEARS for x in AGES)]
SCALE = {"content": "Projection Scale"}


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (MP, "csv"),
        (MP, "xlsx"),
        ([["Age", *MP[1][1:]], *MP[2:]], "csv"),
        (LONG, "csv"),
        (soa(BY_YEAR, **SCALE), "csv"),
        (xtbml(BY_YEAR, **SCALE, code=22), "xml"),
    ],
    ids=range(6),
)
@pytest.mark.parametrize(("base", "valuation"), [(2010, 2021), (2022, 2022), (2026, 2030)])
def test_a_scale_by_age_and_year_matches_a_plain_loop(saved, content, kind, base, valuation):
    for start in (17, 60):
        annuity = book(
            MALE,
            [LIVES[0] | {"age": start}],
            improvement=saved(content, kind),
            improvement_years=valuation - base,
            valuation_year=valuation,
        )
        expected = []
        for k in range(6):
            q = MEN[start + k]
            for year in range(base + 1, valuation + k + 1):
                q *= 1 - g(start + k, year)
            expected.append(q)
        assert yearly_rates(annuity) == pytest.approx(expected, rel=1e-10)


def test_a_scale_by_year_needs_its_years(saved):
    path = saved(MP)
    for fields, cause in (
        ({}, 'set valuation_year.*column = "2024"'),
        ({"valuation_year": 2020, "improvement_years": 11}, "needed from 2010, .* starts in 2011"),
        ({"valuation_year": 2020, "improvement_years": 0.5}, "must be whole"),
    ):
        with pytest.raises(ValueError, match=cause):
            book(MALE, improvement=path, **fields)
    for column in ("2024+", "2024", 2024):
        scale = book(MALE, improvement={"file": path, "column": column}).improvement
        assert scale.rates == tuple(g(age, 2024) for age in AGES)
    with pytest.raises(ValueError, match="has no rates for 2021"):
        as_rates(saved("age,2020,2025\n60,0.01,0.01\n61,0.01,0.01\n62,0.01,0.01\n"), IMPROVEMENT)


def test_a_scale_with_a_sheet_for_each_sex_is_stored_whole(saved):
    path = saved({"Male": MP, "Female": MP}, "xlsx")
    doubt(MALE, improvement={"file": path, "sheet": "Male"}, valuation_year=2024, match="for male")
    sheets = {sex: {"file": path, "sheet": sex} for sex in BOTH}
    annuity = alm.VariableAnnuity.from_table(
        pd.DataFrame(LIVES), mortality=BOTH, improvement=sheets, valuation_year=2024
    )
    rates = [[g(age, year) for year in YEARS] for age in AGES]
    assert annuity.improvement["female"] == ImprovementScale(
        first_age=0, first_year=2011, rates=rates
    )
    assert pickle.loads(pickle.dumps(annuity)) == annuity
    assert alm.VariableAnnuity.model_validate_json(annuity.model_dump_json()) == annuity


def test_a_column_is_not_taken_for_want_of_a_better(saved):
    with pytest.raises(ValueError, match="not clear that any of 'Mx', 'Fx'"):
        read(saved(rows("age,Mx,Fx", lambda x: f"{x},{MEN[x]},{WOMEN[x]}")))


def test_other_functions_of_a_life_table_give_no_warning(saved):
    text = rows("age,qx,tpx,se,exposure", lambda x: f"{x},{MEN[x]},{1 - MEN[x]},1e-5,{x}00.5")
    assert read(saved(text)) == MALE
