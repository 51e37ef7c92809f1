import pytest
from hypothesis import given

from fca.tables import TABLES, auction_from, case_files
from market.faults import Refusal
from market.samples import sample_auction, zonal_auction
from market.tables import read_uploads
from tests.fca.builders import auction, base, read
from tests.fca.strategies import auctions

OLD, NEW = base(100, name="OLD"), "NEW B ROP generator new 100"
TIE, IMP = "TIE interface ROP 50", "IMP import_constrained ROP 50"
EXP = "EXP export_constrained ROP -"


def zonal(zone, *points):
    return {"period": 2024, "zones": [zone], "zone_curves": points}


# What is wrong, then the table, line and column of the fault, and words from its message or rule.
REFUSALS = [
    ({"bids": ["OLD static 9 50", "OLD static 8 80"]}, "bids 3 mw", "III.13.2.3.2(d)"),
    ({"bids": ["NEW offer 8 80", "NEW offer 9 50"]}, "bids 2 mw", "III.13.2.3.2(a)(iii)"),
    ({"bids": [f"NEW offer 9.{n} {n}" for n in range(6)]}, "bids 2 price", "more than 5 pairs"),
    ({"bids": ["NEW offer 9.0001 0"]}, "bids 2 price", "III.13.2.3.2(a)(i)"),
    ({"bids": ["NEW offer 9 0.0001"]}, "bids 2 mw", "III.13.2.3.2(a)(i)"),
    ({"bids": ["NEW offer 9 101"]}, "bids 2 mw", "qualified for only 100 MW"),
    ({"bids": ["NEW offer 16 0"]}, "bids 2 price", "below the starting price"),
    ({"bids": ["NEW offer - 0"]}, "bids 2 price", "needs a price"),
    ({"bids": ["NEW static 9 0"]}, "bids 2 kind", "NEW is new"),
    ({"bids": ["OLD offer 9 0"]}, "bids 2 kind", "OLD is existing"),
    ({"bids": ["OLD dynamic 4 0"]}, "bids 2 price", "threshold of $4.000"),
    ({"bids": ["OLD static 3 50", "OLD dynamic 3 0"]}, "bids 3 price", "two pairs at $3.000"),
    ({"bids": ["OLD static 3 50", "OLD static 3 50"]}, "bids 3 price", "two pairs at $3.000"),
    ({"bids": ["OLDE static 3 0"]}, "bids 2 resource", "did you mean 'OLD'"),
    ({"bids": ["OLD statik 3 0"]}, "bids 2 kind", "did you mean 'static'"),
    (
        {"bids": ["NEW offer 3 0 needed_for_reliability=yes"]},
        "bids 2 needed_for_reliability",
        "III.13.2.5.2.5",
    ),
    (
        {"bids": ["OLD export 9 0 interface=IMP"], "zones": [IMP]},
        "bids 2 interface",
        "not an interface",
    ),
    ({"bids": ["OLD static 9 0 interface=TIE"], "zones": [TIE]}, "bids 2 interface", "export"),
    (
        {"more": [f"{base(100, name='M')} eco_min_mw=40"], "bids": ["M dynamic 3 39"]},
        "bids 2 mw",
        "economic minimum",
    ),
    (
        {"more": [f"{base(100, name='S')} self_supply_mw=40"], "bids": ["S dynamic 3 39"]},
        "bids 2 mw",
        "self-supplied",
    ),
    (
        {"more": [f"{base(100, name='L')} locked_mw=100 locked_rate=9"], "bids": ["L dynamic 3 0"]},
        "bids 2 mw",
        "price-locked",
    ),
    ({"more": [OLD]}, "resources 4 resource", "line 2"),
    ({"more": ["X B ROP import new 10"]}, "resources 4 zone", "its interface"),
    ({"more": [base(10, "TIE")], "zones": [TIE]}, "resources 4 zone", "only imports"),
    ({"more": [f"{base(10)} offer_floor=5"]}, "resources 4 offer_floor", "only a new"),
    ({"more": [f"{base(10)} eco_min_mw=11"]}, "resources 4 eco_min_mw", "above the qualified"),
    ({"more": [f"{base(10)} grandfathered=yes"]}, "resources 4 grandfathered", "existing import"),
    (
        {"more": ["N B ROP generator new 9 price_lock_periods=8"]},
        "resources 4 price_lock_periods",
        "at most 7",
    ),
    (
        {"more": ["N B ROP generator new 9 price_lock_periods=6"], "period": 2017},
        "resources 4 price_lock_periods",
        "at most 5",
    ),
    ({"more": ["N B ROP generator new 9 replaces=NEW"]}, "resources 4 replaces", "not an existing"),
    (
        {"more": ["N B IMP generator new 9 yields_to=NEW"], "zones": [IMP]},
        "resources 4 yields_to",
        "in zone ROP",
    ),
    ({"more": ["N B ROP generator new 9 yields_to=N"]}, "resources 4 yields_to", "cycle"),
    (
        {"more": [f"{n} B ROP generator new 9 yields_to=NEW" for n in "MN"]},
        "resources 4 yields_to",
        "no order",
    ),
    ({"more": [base(9_999_801)]}, "resources 4 qualified_mw", "10,000,000 MW"),
    ({"zones": ["A import_constrained A 5"]}, "zones 3 parent", "cycle: A → A"),
    ({"zones": ["A import_constrained - 5"]}, "zones 3 parent", "is needed"),
    ({"zones": ["A interface ROP -"]}, "zones 3 limit_mw", "is needed"),
    ({"zones": ["A rest_of_pool - -"]}, "zones 3 kind", "already Rest-of-Pool"),
    ({"zones": [TIE, "A import_constrained TIE 5"]}, "zones 4 parent", "cannot lie in"),
    (
        {"zones": [f"{TIE} carried_forward_mw=5"]},
        "zones 3 carried_forward_mw",
        "import_constrained",
    ),
    ({"curve": ["1000 10", "1100 12"]}, "demand_curves 3 price", "may not rise"),
    ({"curve": ["1000 10", "1100 -1"]}, "demand_curves 3 price", "zero or more"),
    ({"zones": [IMP], "zone_curves": ["IMP 50 1"]}, "demand_curves 4 zone", "setting rules"),
    ({"zones": [EXP]}, "zones 3 limit_mw", "setting rules"),
    (zonal(EXP), "zones 3 limit_mw", "no rows in demand_curves"),
    (zonal(IMP, "IMP 50 1", "IMP 60 2"), "demand_curves 5 price", "may not rise"),
    (zonal(EXP, "EXP 60 -1", "EXP 50 -2"), "demand_curves 4 price", "may not rise"),
    (zonal(IMP, "IMP 50 1", "IMP 60 -1"), "demand_curves 5 price", "zero or more (III.13.2.2)"),
    (zonal(EXP, "EXP 50 1", "EXP 60 -1"), "demand_curves 4 price", "zero or less (III.13.2.2)"),
    (zonal(TIE, "TIE 50 0"), "demand_curves 4 zone", "an interface keeps its limit"),
    ({"rounds": [12, 12]}, "rounds 3 end_price", "III.13.2.3.1"),
    ({"rounds": [16]}, "rounds 2 end_price", "$16.000"),
    ({"cone": 0, "net_cone": 0}, "settings 3 cone", "III.13.2.4"),
]


@pytest.mark.parametrize(("change", "place", "words"), REFUSALS)
def test_each_fault_names_its_place_and_cause(change, place, words):
    change = dict(change)
    with pytest.raises(Refusal) as refusal:
        auction([OLD, NEW, *change.pop("more", [])], **change)
    (fault,) = refusal.value.faults
    assert f"{fault.table} {fault.line} {fault.column}" == place
    assert words in str(fault)


def test_five_pairs_in_each_of_two_rounds_are_allowed():
    bids = [f"NEW offer {whole}.{n} {whole * 5 + n}" for whole in (7, 8) for n in range(5)]
    assert len(auction([NEW], bids).bids) == 10


def test_all_faults_are_listed_at_once():
    with pytest.raises(Refusal) as refusal:
        auction(
            [OLD, NEW, "X B NOWHERE generator new 5"],
            ["OLD offer 9 0", "NEW offer 9.0001 0"],
            ["A import_constrained B 5", "B import_constrained A 5"],
        )
    assert [(f.table, f.line) for f in refusal.value.faults] == [
        ("zones", 3),
        ("zones", 4),
        ("resources", 4),
        ("bids", 2),
        ("bids", 3),
    ]


def test_a_price_that_is_not_used_gives_a_warning():
    case = read([OLD, f"{NEW} offer_floor=8"], ["OLD administrative_export 5 0", "NEW offer 5 0"])
    auction_from(case)
    assert [(warning.line, warning.column) for warning in case.warnings] == [
        (2, "price"),
        (3, "price"),
    ]


def test_carried_forward_mw_under_zonal_curves_give_a_warning():
    case = read([OLD], **zonal(f"{IMP} carried_forward_mw=5"))
    auction_from(case)
    assert [(warning.line, warning.column) for warning in case.warnings] == [
        (3, "carried_forward_mw")
    ]


def read_back(written):
    files = {name: text.encode() for name, text in case_files(written).items()}
    return auction_from(read_uploads(files, TABLES))


def check_round_trip(written):
    found = read_back(written)
    for field in ("settings", "areas", "curve", "resources", "end_prices", "carried_forward"):
        assert getattr(found, field) == getattr(written, field)
    assert found.zone_curves == written.zone_curves
    assert set(found.bids) == set(written.bids)


@given(auctions())
def test_a_written_case_reads_back_the_same(written):
    check_round_trip(written)


def test_zonal_curves_and_a_blank_limit_read_back_the_same():
    written = auction([OLD], **zonal(EXP, "EXP 50 0", "EXP 60 -2.5"))
    assert written.zone_curves["EXP"].points == ((50_000, 0), (60_000, -2_500))
    assert written.areas["EXP"].given_limit is None
    check_round_trip(written)


@pytest.mark.parametrize("make", [sample_auction, zonal_auction])
def test_the_sample_is_a_sound_case_of_about_1500_resources(make):
    sample = make()
    check_round_trip(sample)
    assert 1_450 < len(sample.resources) < 1_550
