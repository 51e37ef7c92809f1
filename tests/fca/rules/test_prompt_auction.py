"""The prompt auction. The curve falls from $16 at 1,000 MW by $1 for each 10 MW."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import product
from random import Random

import pytest

from fca.output.records import result_record
from fca.rules.auction import clear_auction, run_clock
from fca.rules.checker import verify
from fca.tables import TABLES, auction_from, case_files, reconfiguration
from market.auction_inputs.deactivation import Deactivation, earliest_deactivation
from market.faults import CheckFailed, Refusal
from market.samples import POOL, prompt_auction
from market.tables import read_uploads
from tests.fca import builders
from tests.fca.builders import base, expect

PROMPT = {"period": 2028, "dynamic_delist_threshold": "-", "rounds": ()}
OLD = "OLD Alpha ROP generator existing 60"


def auction(resources, bids=(), notices=(), **case):
    files = builders.files(resources, bids, **PROMPT | case)
    columns = ["resource", "notified_on", "deactivates_on"]
    files["deactivations.csv"] = builders.table(columns, notices)
    return auction_from(read_uploads(files, TABLES))


def test_one_sealed_round_pays_every_award_the_price():
    unit = "UNIT Beta ROP generator existing 150 rationable=yes"
    bids = ["UNIT offer 4.999 100", "UNIT offer 2.999 0", "OLD offer 8.999 0"]
    result = clear_auction(auction([base(1000), unit, OLD], bids))
    # At $5 the curve takes 1,110 MW.
    expect(result, {"ROP": 5}, BASE=(1000, 5), UNIT=(110, 5), OLD=0)
    assert result_record(result)["rounds"] == []
    said = {name: award.explanation for name, award in result.awards.items()}
    assert "It put no price on 1,000 MW, which takes any price (III.15)" in said["BASE"]
    assert "It offered 50 MW at $5.000, and was rationed from 50 MW to 10 MW" in said["UNIT"]
    assert "It offered 60 MW at $9.000, above the price of $5.000" in said["OLD"]
    assert not any("round" in text or " left" in text for text in said.values())


def test_nothing_is_firm_so_a_cheap_block_gives_way_to_a_better_fit():
    # On 1,080 MW, CHEAP gains $(8 + 7) / 2 - $3.9 on 10 MW, or 36. BIG gains $(8 + 4) / 2 - $4 on
    # 40 MW, or 80. Both gain $5.5 on 50 MW less 199, or 76.
    fleet = [base(1080), "CHEAP A ROP generator existing 10", "BIG B ROP generator new 40"]
    result = clear_auction(auction(fleet, ["CHEAP offer 3.899 0", "BIG offer 3.999 0"]))
    expect(result, {"ROP": 4}, CHEAP=0, BIG=(40, 4))


def test_an_offer_may_have_more_than_five_pairs():
    bids = [f"OLD offer {9 - n}.999 {50 - 10 * n}" for n in range(6)]
    # Steps of 10 MW cost $5 to $10. The curve is at $7 after two, and $6 after three.
    expect(clear_auction(auction([base(1070), OLD], bids)), {"ROP": 7}, OLD=20)


@pytest.mark.parametrize("seed", range(25))
def test_whole_offers_give_the_greatest_surplus_of_any_choice(seed):
    random = Random(seed)
    offers = [(random.randint(1, 40), random.randint(1, 15)) for _ in range(6)]
    fleet = [f"R{n} P ROP generator existing {size}" for n, (size, _) in enumerate(offers)]
    bids = [f"R{n} offer {cost - 1}.999 0" for n, (_, cost) in enumerate(offers)]
    awards = clear_auction(auction([base(1000), *fleet], bids)).awards

    def surplus(taken):
        chosen = [offer for offer, is_in in zip(offers, taken, strict=True) if is_in]
        more = min(160, sum(size for size, _ in chosen))
        return 320 * more - more * more - 20 * sum(size * cost for size, cost in chosen)

    cleared = [awards[f"R{n}"].cso > 0 for n in range(6)]
    assert surplus(cleared) == max(map(surplus, product((False, True), repeat=6)))


@pytest.mark.parametrize(
    ("day", "award", "paid"), [("2028-06-01", 0, 12), ("2029-05-31", 0, 12), ("2029-06-01", 60, 6)]
)
def test_a_resource_that_deactivates_before_the_period_ends_takes_no_part(day, award, paid):
    case = auction([base(1040), OLD], notices=[f"OLD 2027-06-01 {day}"])
    result = clear_auction(case)
    expect(result, {"ROP": paid}, OLD=award)
    assert (f"It deactivates on {day}" in result.awards["OLD"].explanation) == (not award)
    assert auction_from(read_uploads(case_files(case), TABLES)) == case


def test_a_notice_runs_a_whole_year_from_any_day():
    for day in (date(2027, 1, 1) + timedelta(n) for n in range(800)):
        earliest = earliest_deactivation(day)
        same = (3, 1) if (day.month, day.day) == (2, 29) else (day.month, day.day)
        assert (earliest.year, earliest.month, earliest.day) == (day.year + 1, *same)


@pytest.mark.parametrize(
    ("case", "table", "line", "words"),
    [
        ({"rounds": (8, 0)}, "rounds", 1, "no part of the 2028 rules"),
        ({"dynamic_delist_threshold": 4}, "settings", 5, "no Dynamic De-List Bids"),
        ({"bids": ["OLD static 5 0"]}, "bids", 2, "Use the kind offer"),
        ({"bids": ["OLD dynamic 1 0"]}, "bids", 2, "no Dynamic De-List Bid"),
        ({"bids": ["OLD retirement - 0"]}, "bids", 2, "a row in deactivations"),
        ({"bids": ["OLD offer 16 0"]}, "bids", 2, "below the starting price"),
        ({"notices": ["OLD 2027-06-02 2028-06-01"]}, "deactivations", 2, "before 2028-06-02"),
        (
            {"notices": ["OLD 2027-06-01 2028-06-01"], "bids": ["OLD offer 5 0"]},
            "bids",
            2,
            "takes no part",
        ),
        (
            {"notices": ["HELD 2027-06-01 2028-06-01"]},
            "deactivations",
            2,
            "obliged for the whole period",
        ),
        (
            {
                "notices": ["OLD 2026-06-01 2027-06-01"],
                "period": 2027,
                "dynamic_delist_threshold": 4,
            },
            "deactivations",
            1,
            "no part of the 2027 rules",
        ),
        ({"period": 2027}, "settings", None, "dynamic_delist_threshold is missing"),
    ],
)
def test_what_an_edition_has_no_use_for_is_refused(case, table, line, words):
    held = "HELD A ROP generator existing 10 locked_mw=10 locked_rate=5"
    with pytest.raises(Refusal) as refusal:
        auction([base(1000), OLD, held], **case)
    (fault,) = refusal.value.faults
    assert (fault.table, fault.line) == (table, line)
    assert words in fault.message


def test_only_monthly_reconfiguration_auctions_remain():
    def read(period, term):
        files = builders.files([OLD], period=period)
        files = {name: files[name] for name in ("zones.csv", "resources.csv")} | {
            "settings.csv": f"name,value\nperiod,{period}\nterm,{term}\nprice_cap,16",
            "obligations.csv": "resource,source,mw,price\nOLD,fca,60,5",
            "bids.csv": "resource,side,price,mw\nOLD,demand,4,10",
        }
        return reconfiguration.reconfiguration_from(read_uploads(files, reconfiguration.TABLES))

    assert (read(2027, "annual").month, read(2028, "2028-07").month) == (None, date(2028, 7, 1))
    with pytest.raises(Refusal, match=r"line 3.*no annual reconfiguration auctions"):
        read(2028, "annual")


def test_the_sample_is_a_case_in_which_zones_separate_and_a_resource_deactivates():
    case = auction_from(read_uploads(case_files(prompt_auction()), TABLES))
    result = clear_auction(case)
    assert result.areas["Maine"].price < result.areas[POOL].price < result.areas["Boston"].price
    assert [result.awards[name].cso for name in case.deactivated] == [0]


def test_the_checker_finds_a_deactivated_resource_that_took_part():
    case = auction([base(1040), OLD])
    notices = {"OLD": Deactivation(date(2027, 6, 1), date(2028, 6, 1))}
    result = replace(clear_auction(case), auction=replace(case, deactivations=notices))
    with pytest.raises(CheckFailed, match="OLD deactivates, but took part"):
        verify(result, {})


def test_the_checker_finds_an_offer_that_a_clock_held_firm():
    # This clock stops at $4, with NEW's offer at $1 still firm.
    fleet, bids = [base(1040), "NEW A ROP generator new 60"], ["NEW offer 0.999 0"]
    on_clock = builders.auction(fleet, bids)
    result = replace(clear_auction(on_clock), auction=auction(fleet, bids))
    with pytest.raises(CheckFailed, match="NEW: capacity that it offered at a price was held firm"):
        verify(result, run_clock(on_clock).curves)
