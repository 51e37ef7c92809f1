"""One participant's energy and NCPC, from its own books and the pool's totals."""

import random

import pytest

from energy.output.summary import pool_files, summary_record
from energy.rules.pools import HOURLY
from energy.samples import sample_files
from energy.tables.own_books import own_files
from market.faults import Refusal
from tests.energy.ncpc import plant
from tests.energy.random_cases import NAMES, SPANS, as_text, random_case
from tests.energy.shadowing import read, settle, shadow_settle

AT = "2018-07-05T17:00-04:00"
# A makes 102 MWh at $30, and L and M take 60 and 40 at $32: $140 is left to share.
MARKET = {
    "locations.csv": "location,kind\nN,node\nZ,load_zone",
    "assets.csv": "asset,kind,location\nG,generator,N\nX,load,Z\nY,load,Z",
    "ownership.csv": "asset,participant,share\nG,A,1\nX,L,1\nY,M,1",
    "meters.csv": f"asset,hour_start,mwh\nG,{AT},102\nX,{AT},-60\nY,{AT},-40",
    "prices.csv": "market,location,interval_start,minutes,energy,congestion,loss\n"
    f"rt,N,{AT},60,30,0,0\nrt,Z,{AT},60,30,0,2",
}
ALONE = MARKET | {"ownership.csv": "asset,participant,share\nG,A,1\nX,A,1\nY,A,1"}


@pytest.fixture(scope="module")
def books():
    return own_files(read(MARKET), "L")


@pytest.fixture(scope="module")
def totals():
    return pool_files(settle(MARKET).pool_totals)["pool_totals.csv"]


def test_own_books_give_own_lines_and_claim_no_balance(books, totals):
    record = summary_record(settle(books | {"pool_totals.csv": totals}))
    own = {"RT_ENERGY": "-1800.00", "RT_LOSS": "-120.00", "RT_LOSS_REVENUE": "84.00"}
    assert record["totals"] == {"L": own}
    said = [record[key] for key in ("participant", "not_computed", "funds", "balance")]
    assert said == ["L", [], {}, None]
    assert {row.split(",")[4] for row in totals.splitlines()[1:]} == {"system", "Z"}


def test_a_whole_case_with_the_setting_gives_one_participants_lines(totals):
    more = {"settings.csv": "name,value\nparticipant,M", "pool_totals.csv": totals}
    own = {"RT_ENERGY": -120_000, "RT_LOSS": -8_000, "RT_LOSS_REVENUE": 5_600}
    assert settle(MARKET | more).totals == {"M": own}


def test_what_the_totals_leave_out_is_listed_and_not_guessed(books, totals):
    bare = summary_record(settle(books))
    assert bare["totals"] == {"L": {"RT_ENERGY": "-1800.00", "RT_LOSS": "-120.00"}}
    assert {code.name for code in HOURLY} | {"RT_NCPC_CHARGE"} < set(bare["not_computed"])

    rows = [row for row in totals.splitlines() if "INADVERTENT" not in row]
    part = summary_record(settle(books | {"pool_totals.csv": "\n".join(rows)}))
    assert part["not_computed"] == ["INADVERTENT_ENERGY"]
    assert part["totals"]["L"]["RT_LOSS_REVENUE"] == "84.00"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2018-07", "2018-08", "are for 2018-08, but the case settles 2018-07"),
        ("\nenergy,", "\nenergy,x", "worked out under the x"),
        ("\nenergy,", "\ncapacity,", "for another market"),
        ("RT_LOSS_REVENUE", "RT_LOSS_REVENU", "not a shared code"),
        ("quantity,100", "quantity,-100", "never negative"),
    ],
)
def test_wrong_totals_are_refused_with_the_cause(books, totals, old, new, cause):
    with pytest.raises(Refusal, match=cause):
        settle(books | {"pool_totals.csv": totals.replace(old, new)})


def test_one_partys_books_need_the_setting(books, totals):
    unnamed = {name: text for name, text in books.items() if name != "settings.csv"}
    joint = {"ownership.csv": "asset,participant,share\nX,L,0.5"}
    for files in (unnamed, unnamed | joint, ALONE | {"pool_totals.csv": totals}):
        with pytest.raises(Refusal, match="add the setting participant"):
            settle(files)
    with pytest.raises(Refusal, match="no table names this participant"):
        settle(unnamed | {"settings.csv": "name,value\nparticipant,Nobody"})


def test_a_balanced_market_of_one_participant_is_a_whole_market(totals):
    assert settle(ALONE).totals["A"]["RT_LOSS_REVENUE"] == 14_000
    result = {"pool_totals.csv": totals, "totals.csv": "participant,code,amount"}
    assert not settle(ALONE | result).shadow
    assert not settle(MARKET | {"pool_totals.csv": totals}).shadow


def test_a_case_may_say_that_it_is_the_whole_market(books):
    whole = "name,value\nwhole_market,yes"
    assert settle(books | {"settings.csv": whole}).totals["L"]["RT_LOSS_REVENUE"] == 192_000
    with pytest.raises(Refusal, match="remove one of them"):
        settle(books | {"settings.csv": f"{whole}\nparticipant,L"})


@pytest.mark.parametrize("seed", range(1, 6))
def test_every_participant_of_a_random_market(seed):
    rng = random.Random(seed)
    case = random_case(rng, *[*SPANS[2:6], ("2018-12-31T22:00", 2)][seed % 5])
    hour = case["meters"][0]["hour_start"]
    case["assets"].append({"asset": "T", "kind": "tie_line", "location": "TIE"})
    case["meters"] += [
        row | {"asset": "T", "mwh": 7} for row in case["meters"] if row["asset"] == "X0"
    ]
    case["network_load"] = [{"participant": name, "mw": rng.randint(1, 9)} for name in NAMES]
    case["emergency_energy"] = [
        {"kind": "security", "location": "TIE", "hour_start": hour, "mwh": 5, "price": 900}
    ]
    case["settings"].append({"name": "congestion_fund", "value": rng.choice((700, 10**7))})
    case["congestion_year"] = [
        {
            "participant": name,
            "deficiency": rng.randint(0, 999),
            "net_congestion": -rng.randint(0, 99),
        }
        for name in NAMES
    ]
    codes, _ = shadow_settle(read({f"{name}.csv": text for name, text in as_text(case).items()}))
    assert "INADVERTENT_ENERGY" in codes
    assert ("FTR_MAKE_UP" in codes) == (seed == 4)


def test_the_sample_with_every_hourly_and_daily_charge():
    codes, books = shadow_settle(read(sample_files(small=True, days=2)), most=3)
    assert codes >= {code.name for code in HOURLY} | set(plant.CODES) - {"DA_VAR_CREDIT"}
    for name, files in books.items():
        assert {row["participant"] for row in read(files).rows("ownership")} <= {name}


@pytest.fixture
def joint_unit(monkeypatch):
    """G loses $600 an hour for two hours and $1,000 to start. A leads it, with 30%."""
    found = {}
    monkeypatch.setattr(plant, "read_uploads", lambda files, _: found.update(files) or read(files))
    load, output = {0: (100, 110), 1: (300, 310)}, plant.run(0, 50, 50)
    plant.settle(output, output, output, load=load, owners=(("A", "0.3"), ("Rival", "0.7")))
    return found


def test_only_a_designated_lead_gets_the_offer(joint_unit):
    _, books = shadow_settle(read(joint_unit))
    assert not any("unit_offers.csv" in files for files in books.values())

    _, books = shadow_settle(read(joint_unit | {"lead_participants.csv": "asset,participant\nG,A"}))
    assert {"unit_offers.csv", "energy_offers.csv", "dispatch.csv"} <= books["A"].keys()
    assert "Rival" not in repr(books["A"])
    assert {name.removesuffix(".csv") for name in books["Rival"]} == {
        *("settings", "locations", "assets", "ownership", "prices", "day_ahead", "meters", "stated")
    }


def test_a_credit_keeps_its_total_without_the_pools_load(joint_unit):
    case = read(joint_unit | {"lead_participants.csv": "asset,participant\nG,A"})
    result = settle(own_files(case, "A"))
    assert result.totals["A"]["DA_NCPC_CREDIT"] == 66_000
    assert "spread evenly" in str(result.warnings[0])
