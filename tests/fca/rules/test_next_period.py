"""From an auction to the next period's case. The curve is $16 at 1,000 MW, less $1 each 10 MW."""

import json
from dataclasses import replace
from decimal import Decimal
from random import Random

import pytest

import fcm
from fca.rules.auction import clear_auction
from fca.rules.next_period.case import next_period
from fca.rules.next_period.contradictions import contradictions
from fca.rules.next_period.departures import PastAuction
from fca.rules.obligations import cleared_in
from fca.tables import TABLES, auction_from
from market.auction_inputs.tables.reading import checked
from market.faults import Refusal
from market.resources import BidKind, Composite, Status
from market.tables import read_uploads
from market.units import mw, price
from tests.fca import builders, strategies
from tests.fca.builders import base, table
from tests.fcm import commands

IMP = "IMP import_constrained ROP 400"


def auction(*args, tables=(), **options):
    files = builders.files(*args, **options) | dict(tables)
    if options.get("period", 0) >= 2028:
        files["settings.csv"] = files["settings.csv"].replace("dynamic_delist_threshold,4\n", "")
        del files["rounds.csv"]
    return auction_from(read_uploads(files, TABLES))


def after(case, repeat_bids=True):
    result = clear_auction(case)
    following = next_period(result, cleared_in(result), repeat_bids=repeat_bids)
    return replace(following, case=checked(following.case))


def roll(*args, repeat_bids=True, **options):
    return after(auction(*args, **options), repeat_bids)


def sizes(following):
    found = following.case.resources.items()
    return {name: f"{each.status} {each.qualified / 1000:g}" for name, each in found}


def changes(following):
    return [f"{c.subject} {c.kind} {c.mw / 1000:g} {c.reason.rule}" for c in following.changes]


def bids(following):
    return [
        f"{b.resource} {b.kind} {b.price / 1000:g} {b.mw / 1000:g}" for b in following.case.bids
    ]


def test_winners_become_existing_at_what_they_cleared_and_the_rest_stay_new():
    following = roll(
        [
            base(1000),
            "WON Alpha ROP generator new 40 offer_floor=5",
            "PART Alpha ROP intermittent new 50 winter_mw=10 eco_min_mw=20",
            "LOST Beta ROP generator new 30 offer_floor=13 price_lock_periods=3",
        ],
        ["PART offer 14 20", "LOST offer 15 10"],
    )
    # 1,060 MW clear, at $10.
    assert sizes(following) == {
        "BASE": "existing 1000",
        "LOST": "new 30",
        "PART": "existing 20",
        "WON": "existing 40",
    }
    assert changes(following) == [
        "LOST stays_new 30 III.13.1.1.1",
        "PART becomes_existing 20 III.13.1.2.1",
        "WON becomes_existing 40 III.13.1.2.1",
    ]
    resources = following.case.resources
    assert (resources["PART"].winter_qualified, resources["WON"].offer_floor) == (mw(4), None)
    assert resources["LOST"] == following.before.resources["LOST"]
    assert bids(following) == ["LOST offer 15 10"]


def test_what_retires_or_de_lists_permanently_leaves_and_other_de_lists_come_back():
    units = ["ALL", "HALF", "PERM", "LOW", "STATIC"]
    case = (
        [base(940), *(f"{name} Alpha ROP generator existing 50 winter_mw=60" for name in units)],
        [
            "ALL retirement - 0",
            "HALF retirement - 30",
            "HALF dynamic 3 0",
            "PERM static 15 40",
            "PERM permanent 14 15",
            "LOW permanent 5 0",
            "STATIC static 13 0",
        ],
    )
    # 940 + 30 + 15 + 50 = 1,035 MW, at $12.50.
    following = roll(*case)
    assert sizes(following) == {
        "BASE": "existing 940",
        "HALF": "existing 30",
        "LOW": "existing 50",
        "PERM": "existing 25",
        "STATIC": "existing 50",
    }
    assert changes(following) == [
        "ALL leaves 50 III.13.2.5.2.5.3(a)",
        "HALF leaves_in_part 20 III.13.2.5.2.5.3(a)",
        "PERM leaves_in_part 25 III.13.2.5.2.1",
    ]
    assert following.case.resources["HALF"].winter_qualified == mw(40)
    assert bids(following) == [
        "HALF dynamic 3 0",
        "LOW permanent 5 0",
        "PERM static 15 15",
        "STATIC static 13 0",
    ]
    assert bids(roll(*case, repeat_bids=False)) == []


RETAINED = (
    [base(940), *(f"{name} Alpha ROP generator existing 40" for name in ("P", "R", "S"))],
    [
        "P permanent 13 10 needed_for_reliability=yes",
        "R retirement - 0 needed_for_reliability=yes",
        "S static 13 0 needed_for_reliability=yes",
    ],
)


def test_capacity_that_reliability_keeps_from_leaving_for_good_keeps_its_bid():
    following = roll(*RETAINED, repeat_bids=False)
    assert changes(following) == [
        "P retained 30 III.13.2.5.2.5(e)",
        "R retained 40 III.13.2.5.2.5(e)",
    ]
    assert bids(following) == ["P permanent 13 10", "R retirement 16 0"]
    assert all(bid.needed_for_reliability for bid in following.case.bids)
    assert following.review[-1].text.endswith("no longer needs: P, R")
    assert [bid.needed_for_reliability for bid in roll(*RETAINED).case.bids] == [True, True, False]


def test_a_lock_lasts_for_the_periods_that_were_elected():
    new = "N Alpha ROP generator new 60 price_lock_periods=3 self_supply_mw=10 load_entity=Load"
    following, locks = roll([base(1000), new]), []
    assert changes(following)[1:] == [
        "N locked 50 III.13.7.2.1.1(a)",
        "N self_supply_ends 10 III.13.1.6",
    ]
    for _ in range(3):
        n = following.case.resources["N"]
        locks.append((following.case.settings.period, n.locked, n.locked_rate, n.self_supply))
        last, following = following, after(following.case)
    assert locks == [(2019, mw(50), price(10), 0), (2020, mw(50), price(10), 0), (2021, 0, None, 0)]
    assert changes(last) == ["N lock_ends 50 III.13.7.2.1.1(a)"]


def test_a_lock_with_no_end_goes_on_and_is_named_for_review():
    following = roll([base(1000), "L Alpha ROP generator existing 60 locked_mw=60 locked_rate=9"])
    assert following.case.resources["L"].locked == mw(60)
    assert following.review[-1].text.endswith("unless locked_through is given: L")


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("locked_through=2019", "no capacity is price-locked"),
        ("locked_mw=60 locked_rate=9 locked_through=2017", "this lock has ended"),
    ],
)
def test_the_end_of_a_lock_must_fit(terms, words):
    with pytest.raises(Refusal, match=f"line 3.*locked_through.*{words}"):
        auction([base(1000), f"L Alpha ROP generator existing 60 {terms}"])


def test_an_import_that_cleared_is_new_again():
    imports = ["NEW Alpha TIE import new 30", "OLD Alpha TIE import existing 30 grandfathered=yes"]
    following = roll([base(1000), *imports], zones=["TIE interface ROP 100"])
    assert following.case.resources == following.before.resources
    assert changes(following) == ["NEW stays_new 30 III.13.1.3.4"]


SITE = [
    base(1000),
    "OLD Alpha ROP generator existing 30",
    "FIRST Beta ROP generator new 50",
    "SECOND Alpha ROP generator new 60 replaces=OLD yields_to=FIRST",
]


@pytest.mark.parametrize(
    ("withdrawn", "left"),
    [
        ([], {"FIRST": "existing 50"}),
        (["FIRST"], {"SECOND": "existing 60"}),
        (["FIRST", "SECOND"], {"FIRST": "new 50", "OLD": "existing 30", "SECOND": "new 60"}),
    ],
)
def test_a_site_keeps_its_winner_or_else_all_of_its_rivals(withdrawn, left):
    following = roll(SITE, [f"{name} offer 15.9 0" for name in withdrawn])
    assert sizes(following) == {"BASE": "existing 1000", **left}
    linked = [n for n, r in following.case.resources.items() if r.replaces or r.yields_to]
    assert linked == (["SECOND"] if len(left) > 1 else [])


@pytest.mark.parametrize(
    ("terms", "size", "lent"),
    [
        ("", 60, 0),
        ("price_lock_periods=2", 100, 40),
        ("price_lock_periods=2 self_supply_mw=25", 75, 15),
    ],
)
def test_a_composite_offer_ends_unless_a_lock_rests_on_it(terms, size, lent):
    units = [f"S Alpha ROP generator new 100 {terms}", "W Beta ROP generator existing 20"]
    loans = {"composite_offers.csv": table(["resource", "winter_resource", "mw"], ["S W 40"])}
    following = roll([base(940), *units], tables=loans)
    assert following.case.resources["S"].qualified == mw(size)
    assert following.case.composites == ((Composite("S", "W", mw(lent)),) if lent else ())


@pytest.mark.parametrize(
    ("terms", "offer", "period", "carried"),
    [
        ("", "14", 2018, 50),
        ("rationable=yes", "14", 2018, 0),
        ("rationable=yes eco_min_mw=35", "14", 2018, 15),
        # At $1 the pool would buy it all anyway.
        ("", "1", 2018, 0),
        ("", "14", 2019, 0),
    ],
)
def test_a_zone_carries_forward_what_it_could_not_ration_away(terms, offer, period, carried):
    units = [base(680), base(380, "IMP", "I"), f"N Alpha IMP generator new 70 {terms}"]
    following = roll(units, [f"N offer {offer} 0"], [f"{IMP} carried_forward_mw=5"], period=period)
    assert following.case.carried_forward == ({"IMP": mw(carried)} if carried else {})


def test_the_edition_follows_the_date_unless_the_case_is_a_what_if():
    def edition(**settings):
        return roll([base(1060)], **settings).case.settings.rules

    assert [edition(period=year) for year in (2018, 2019, 2021, 2026, 2027, 2028)] == [
        *("2014", "2020", "2022", "2027", "2028", "2028")
    ]
    assert edition(period=2023, rules=2014) == "2014"


def test_the_prompt_auction_takes_offers_in_place_of_de_lists_and_retains_nothing():
    resources, retained = RETAINED
    more = ["BASE administrative_export - 930", "BASE dynamic 3 900"]
    following = roll(resources, [*retained, *more], period=2027)
    assert sizes(following) == {"BASE": "existing 940", "P": "existing 10", "S": "existing 40"}
    assert bids(following) == ["BASE offer 15.999 930", "BASE offer 3 900", "S offer 13 0"]
    assert following.case.end_prices == ()


def test_a_resource_leaves_before_the_period_in_which_it_deactivates():
    days = {"GONE": "2028-09-01", "GOING": "2030-05-31", "LATER": "2030-06-01"}
    notices = [f"{name} 2027-06-01 {day}" for name, day in days.items()]
    following = roll(
        [base(1000), *(f"{name} Alpha ROP generator existing 20" for name in days)],
        tables={"deactivations.csv": table(["resource", "notified_on", "deactivates_on"], notices)},
        period=2028,
    )
    assert changes(following) == ["GOING leaves 20 III.15", "GONE leaves 20 III.15"]
    assert list(following.case.deactivations) == ["LATER"]
    assert changes(after(following.case)) == ["LATER leaves 20 III.15"]


def past(result):
    obligations = {name: award.cso for name, award in result.awards.items()}
    case, cleared = result.auction, cleared_in(result)
    return PastAuction(
        case.settings.period, case.resources, obligations, cleared.bids, case.deactivations
    )


def with_lasting_terms(case, random):
    """Make some de-lists permanent, retain some, and have some projects elect a lock."""

    def varied(bid):
        if bid.kind is not BidKind.STATIC:
            return bid
        kind = random.choice([BidKind.STATIC, BidKind.PERMANENT])
        return replace(bid, kind=kind, needed_for_reliability=random.random() < 0.2)

    resources = {
        name: replace(each, price_lock_periods=random.randint(1, 3))
        if each.is_new and each.type.is_generating
        else each
        for name, each in case.resources.items()
    }
    period, rules = random.choice([(2018, "2014"), (2019, "2014"), (2026, "2022")])
    return replace(
        case,
        settings=replace(case.settings, period=period, rules=rules),
        resources=resources,
        bids=tuple(map(varied, case.bids)),
        carried_forward={},
    )


@pytest.mark.parametrize("make", [strategies.tiny_auction, strategies.separating_auction])
def test_any_auction_leads_to_valid_cases_that_keep_every_obligation_and_account_for_every_mw(make):
    for seed in range(40):
        random = Random(seed)
        case, history = checked(with_lasting_terms(make(random), random)), []
        for _ in range(3):
            result = clear_auction(case)
            following = next_period(result, cleared_in(result), repeat_bids=True)
            history.append(past(result))
            before, case = case, checked(following.case)
            assert contradictions(history, case.settings.period, case.resources, ()) == []
            for name, award in result.awards.items():
                own = {c.kind: c for c in following.changes if c.subject == name}
                gone = sum(
                    c.mw for c in following.changes if c.subject == name and "leaves" in c.kind
                )
                size = case.resources[name].qualified if name in case.resources else 0
                if "becomes_existing" in own:
                    assert (size, case.resources[name].status) == (award.cso, Status.EXISTING)
                else:
                    assert size == before.resources[name].qualified - gone, seed
                assert size >= award.cso or case.settings.is_prompt, seed


def test_the_command_writes_a_case_that_clears_and_spares_one_that_was_edited(tmp_path):
    units = [base(1000), "N Alpha ROP generator new 60 price_lock_periods=2"]
    first, second = builders.write(tmp_path / "a", units, period=2019), tmp_path / "b"
    said = commands.fcm("next_period", first, "--out", second)
    assert "From 2019/20 to 2020/21, which is under the 2020 rules" in said
    assert "CONE, Net CONE and the other settings are those of 2019/20" in said
    portions = commands.fcm("clear_auction", second, "--json")["awards"]["N"]["portions"]
    assert portions == [{"kind": "price_lock", "mw": "60.000", "rate": "10.000"}]
    assert "ended with 2020/21" in commands.fcm("next_period", second, "--explain", "N")

    (second / "rounds.csv").write_text("round,end_price\n1,7\n")
    with pytest.raises(Refusal, match="already holds something else"):
        commands.fcm("next_period", first, "--out", second)
    record = commands.fcm("next_period", first, "--out", second, "--force", "--json")
    assert record["resources"]["N"] == {"status": "existing", "qualified_mw": "60.000"}

    result = fcm.next_period(first)
    assert result.to_dict() == json.loads(json.dumps(record))
    assert list(result.changes.change) == ["becomes_existing", "locked"]
    assert fcm.clear_auction(result.tables).zones.price[0] == Decimal(10)
