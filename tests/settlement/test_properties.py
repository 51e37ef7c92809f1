"""What holds of any year."""

from collections import Counter
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.output.records import carried_files, result_record
from settlement.rules.codes import (
    AVAILABILITY_CREDIT,
    AVAILABILITY_PENALTY,
    DEMAND_INCENTIVE,
    DEMAND_PENALTY,
    PER_ADJUSTMENT,
)
from tests.settlement.cases import readings, settle, short

MONTHS = [f"2018-{m:02}" for m in range(6, 13)] + [f"2019-{m:02}" for m in range(1, 6)]
PLACES = {"G1": "ROP", "G2": "IMP", "G3": "ME", "I": "NY"}
YEAR = ("2018-06", "last_month,2019-05")


def figures(least, most):
    return st.decimals(least, most, places=3)


@st.composite
def years(draw):
    """Gives the tables, and each scored resource's monthly payment at its zone's price."""
    prices = {zone: draw(figures(1, 18)) for zone in PLACES.values()}
    rents = {zone: draw(figures(0, 2)) for zone in prices}
    kinds = ("rest_of_pool,,", "import_constrained,ROP,1", "export_constrained,ROP,1")
    kinds += ("interface,IMP,1",)
    held = {name: draw(figures(1, 500)) for name in PLACES}
    sources = {
        name: draw(st.sampled_from(["fca", "reconfiguration", "self_supply"])) for name in held
    }
    traded, price = draw(figures(0, 1)), draw(figures(0, 9))
    bad = draw(st.lists(st.sampled_from(MONTHS), unique=True, min_size=1, max_size=7))
    days = [f"{month}-{day}" for month in bad for day in (20, 21, 22)[: draw(st.integers(1, 3))]]
    days += ["2018-07-31", "2018-08-01"]
    spans = draw(st.sampled_from([["01:10-01:55"], ["01:00-02:00", "05:00-06:00"]]))
    available = {name: draw(st.just(0) | figures(0, 500)) for name in held}
    tables = {
        "zones": [f"{z},{k},{prices[z]},{rents[z]}" for z, k in zip(prices, kinds, strict=True)],
        "resources": [
            *(
                f"{n},P{n},{z},{'import' if n == 'I' else 'generator'},500"
                for n, z in PLACES.items()
            ),
            *(f"{name},L1,ROP,on_peak_demand,50" for name in ("D1", "D2")),
        ],
        "obligations": [
            *(f"{n},{sources[n]},{mw},{prices[PLACES[n]]}" for n, mw in held.items()),
            f"G1,bilateral,-{traded},{price}",
            f"G2,bilateral,{traded},{price}",
            *(f"{name},fca,20,{price}" for name in ("D1", "D2")),
        ],
        "peak_contributions": [
            f"{name},{zone},{draw(figures(1, 99))},{draw(figures(1, 99))}"
            for name, zone in (("L1", "ROP"), ("L2", "ROP"), ("L2", "IMP"), ("PG3", "ME"))
        ],
        "shortages": [row for day in days for row in short(day, *spans)],
        "availability": readings(days, (1, 5), **available),
        "forced_outages": ["G1,2018-07-30T12:00,2018-08-02T00:00"],
        "supplemental_bilaterals": [
            f"G2,G1,{days[0]}T00:00,{days[0]}T09:00,{mw}" for mw in (5, 90)
        ],
        "demand_reductions": [
            f"{name},{month},{mw}"
            for name in ("D1", "D2")
            for mw in [draw(figures(0, 40))]
            for month in (*MONTHS[:3], *MONTHS[6:8])
        ],
        "exports": [f"G3,NY,{draw(figures(0, 9))}"],
        "transfer_rights": [f"L2,{zone},ppu,{draw(figures(0, 99))}" for zone in ("IMP", "ME")],
    }
    held["G1"], held["G2"] = held["G1"] - traded, held["G2"] + traded
    return tables, {n: Fraction(mw * prices[PLACES[n]]) * 100_000 for n, mw in held.items()}


@settings(max_examples=30)
@given(years())
def test_every_month_balances_and_no_cap_is_exceeded(year):
    tables, payments = year
    settlement = settle(*YEAR, **tables).settlement
    assert sum(line.cents for line in settlement.lines) + settlement.funds.total() == 0
    days = Counter(day[:7] for day in {row.split(",")[1][:10] for row in tables["shortages"]})
    lost, codes, half = Counter(), Counter(), Fraction(1, 2)
    for line in settlement.lines:
        codes[line.code, line.start] += line.cents
        if line.code == PER_ADJUSTMENT.name:
            assert line.cents < 0
            lost[line.subject] -= line.cents
        elif line.code == AVAILABILITY_PENALTY.name:
            lost[line.subject] -= line.cents
            months = min(Fraction(5, 2), Fraction(6, 5) * days[f"{line.start:%Y-%m}"])
            assert 0 < -line.cents <= months * payments[line.subject] + half
            assert lost[line.subject] <= 12 * payments[line.subject] + half
    for code, month in list(codes):
        if code == DEMAND_INCENTIVE.name:
            assert codes[code, month] <= -codes[DEMAND_PENALTY.name, month]
        elif code == AVAILABILITY_CREDIT.name:
            assert codes[code, month] <= -codes[AVAILABILITY_PENALTY.name, month]


@settings(max_examples=6)
@given(years())
def test_a_year_in_one_case_equals_twelve_chained_cases(year):
    whole, lines, files = settle(*YEAR, **year[0]), [], {}
    for month in MONTHS:
        result = settle(month, files=files, **year[0])
        lines, files = lines + result.settlement.lines, carried_files(result)
    assert lines == whole.settlement.lines
    assert files == carried_files(whole)


@settings(max_examples=10)
@given(years(), st.randoms(use_true_random=True))
def test_the_order_of_rows_does_not_matter(year, random):
    shuffled = {name: random.sample(rows, len(rows)) for name, rows in year[0].items()}
    assert result_record(settle(*YEAR, **shuffled)) == result_record(settle(*YEAR, **year[0]))
