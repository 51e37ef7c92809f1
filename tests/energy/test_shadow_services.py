"""One participant's ancillary and reserve lines, from its own books."""

import json
from collections import Counter

import pytest

import fcm
from dasi.rules.ancillary import codes
from energy.ancillary.declaration import ANCILLARY
from energy.reserves.declaration import RESERVES
from energy.rules.forward import settle as forward
from market.faults import Refusal
from market.tables import read_uploads
from tests.dasi import test_settling as ancillary
from tests.energy.forward import test_settlement as reserve

_TIMES = [f"{reserve.AT[:-2]}{minute:02}" for minute in range(0, 60, 5)]
RESERVE_TABLES = reserve.TABLES | {
    # Connecticut has two Reserve Zones, so its price rests on who is designated there.
    "locations": "location,kind,reserve_zone,region ME,load_zone,ROS,ME CONN,load_zone,CT,CONN "
    "EDGE,node,ROS,CONN",
    "ownership": "asset,participant,share G1,A,0.7 G1,L1,0.3 G2,B,1 D1,L1,1 D2,L2,0.6 D2,L1,0.4",
    "meters": " ".join(
        ["asset,hour_start,mwh"]
        + [f"{n},{reserve.AT},{mwh}" for n, mwh in (reserve.METERS | {"D1": -317.3}).items()]
    ),
    "lead_participants": "asset,participant G1,A",
    "forward_bilaterals": f"{reserve.TRADED} A,L1,ROS,tmnsr,{reserve.DAY},11",
    "reserve_prices": "reserve_zone,interval_start,tmsr,tmnsr,tmor "
    + " ".join(f"ROS,{at},9,7,3 CT,{at},41,37,29" for at in _TIMES),
    "reserve_designations": "asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw "
    + " ".join(f"G1,{at},0,43,19 G2,{at},7,0,23" for at in _TIMES),
}
ANCILLARY_ROWS = ancillary.BASE | {
    "assets": "S1,generator,HUB S2,generator,HUB L1,load,HUB L2,load,HUB",
    "ownership": "S1,S,0.7 S1,L,0.3 S2,T,1 L1,L,1 L2,M,1",
    "meters": "S1,@,0 S2,@,90 L1,@,-100 L2,@,-317.3",
    "day_ahead": "T,HUB,generation,@,83 M,NY,export,@,-13",
    "external_schedules": "M,NY,export,@,-13",
    "capacity_exports": "M,@,-7",
    "ancillary_awards": "S1,@,tmsr,11 S2,@,tmor,43 S2,@,eir,19",
}


def _filled(name, rows):
    header = ancillary.HEADERS[name]
    full = (row + "," * (header.count(",") - row.count(",")) for row in rows.split())
    return "\n".join([header, *full]).replace("@", ancillary.AT)


FILES = {
    RESERVES.name: {f"{n}.csv": "\n".join(text.split()) for n, text in RESERVE_TABLES.items()},
    ANCILLARY.name: {f"{n}.csv": _filled(n, rows) for n, rows in ANCILLARY_ROWS.items()},
}
SHARED = forward.SHARED | codes.SHARED
BY_OFFER = ["FR_ACTIVATION_PENALTY", "FR_CREDIT", "FR_OBLIGATION_CHARGE", "FR_RESERVE_PENALTY"]
"""What a co-owner cannot work out without the lead's offers."""
each_market = pytest.mark.parametrize("market", [ANCILLARY, RESERVES], ids=lambda each: each.name)


def whole_bytes(files):
    return {
        n: each if isinstance(each, str | bytes) else b"".join(each) for n, each in files.items()
    }


def run(market, files):
    return market.run(read_uploads(whole_bytes(files), market.tables), lambda stage: None)


def own_books(market, files, name):
    return whole_bytes(market.own_books(read_uploads(files, market.tables), name))


def totals_file(output):
    return {"pool_totals.csv": output.files()["pool_totals.csv"]}


def lines(output, participant=None):
    return Counter(
        {
            (e["participant"], e["code"], e["subject"], e["hour_start"]): int(
                e["amount"].replace(".", "")
            )
            for e in json.loads("".join(output.with_lines()))["lines"]
            if participant in (None, e["participant"])
        }
    )


def shadow_settle(market, files, co_owners=(), most=None):
    """Check each participant's own run against the whole market's. Returns the codes seen."""
    whole = run(market, files)
    for name in list(whole.record()["totals"])[:most]:
        books, billed = own_books(market, files, name), lines(whole, name)
        own, alone = run(market, books | totals_file(whole)), run(market, books)
        found, gaps = lines(own), alone.record()["not_computed"]
        left_out = own.record()["not_computed"]
        assert left_out == (BY_OFFER if name in co_owners else []), name
        for key in (key for key in {*found, *billed} if found[key] or key[1] not in left_out):
            assert abs(found[key] - billed[key]) <= (key[1] in SHARED), key
        known = lines(alone)
        for key in {*found, *known}:
            assert known[key] == found[key] or (key[1] in gaps and not known[key]), key
    return {key[1] for key in lines(whole)}


@each_market
def test_each_participant_gets_its_lines(market):
    shared = forward.SHARED if market is RESERVES else codes.SHARED
    assert shadow_settle(market, FILES[market.name], ["L1"]) > shared.keys()


@each_market
def test_a_loads_books_hold_nothing_of_the_suppliers(market):
    files = FILES[market.name]
    books = own_books(market, files, "L2" if market is RESERVES else "M")
    texts = (books | totals_file(run(market, files))).values()
    text = "".join(each.decode() if isinstance(each, bytes) else each for each in texts)
    assert not {"G1", "G2", "D1", "S1", "S2", "A", "B", "S", "T"} & {
        *text.replace(",", " ").split()
    }


@each_market
def test_totals_of_another_month_are_refused(market):
    files = FILES[market.name]
    totals = totals_file(run(market, files))["pool_totals.csv"].replace("-07", "-08")
    books = own_books(market, files, "L2" if market is RESERVES else "M")
    with pytest.raises(Refusal, match=r"these totals are for 202.-08"):
        run(market, books | {"pool_totals.csv": totals})


@each_market
def test_one_partys_books_need_the_setting(market):
    books = own_books(market, FILES[market.name], "L1" if market is RESERVES else "L")
    del books["settings.csv"]
    with pytest.raises(Refusal, match="add the setting participant"):
        run(market, books)


@each_market
def test_no_download_passes_for_a_whole_market(market):
    whole = run(market, FILES[market.name])
    for name in whole.record()["totals"]:
        books = own_books(market, FILES[market.name], name) | totals_file(whole)
        with pytest.raises(Refusal, match="add the setting participant"):
            run(market, books | {"settings.csv": "name,value"})


def test_an_ancillary_market_of_one_settles_if_it_balances_or_says_so():
    def alone(made, more=None):
        rows = ancillary.BASE | {
            "assets": "S1,generator,HUB L1,load,HUB",
            "ownership": "S1,S,1 L1,S,1",
            "meters": f"S1,@,{made} L1,@,-100",
            "ancillary_awards": "S1,@,tmsr,11",
        }
        files = {f"{n}.csv": _filled(n, each) for n, each in rows.items()}
        return run(ANCILLARY, files | (more or {})).record()["balance"]

    assert alone(102) == alone(0, {"settings.csv": "name,value\nwhole_market,yes"}) == "0.00"
    with pytest.raises(Refusal, match="set whole_market to yes"):
        alone(0)


def test_a_schedule_for_an_asset_that_is_anothers():
    rows = "participant,location,kind,hour_start,mwh,asset\n"
    rows += f"M,HUB,generation,{ancillary.AT},20,S2\nT,HUB,generation,{ancillary.AT},63,S2\n"
    rows += f"M,HUB,generation,{ancillary.AT},5,\n"
    files = FILES[ANCILLARY.name] | {"day_ahead.csv": rows}
    own = run(ANCILLARY, own_books(ANCILLARY, files, "M"))
    assert own.record()["totals"]["M"]["FER_CREDIT"] == "50.00"  # 25 MWh at $2


@each_market
def test_a_statement_reconciles_with_own_books(market, tmp_path):
    def saved(folder, files):
        (tmp_path / folder).mkdir()
        for name, text in whole_bytes(files).items():
            (tmp_path / folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / folder

    whole = run(market, FILES[market.name])
    billed = saved("billed", whole.files()) / "lines.csv"
    books = own_books(market, FILES[market.name], "L2" if market is RESERVES else "M")
    full = fcm.reconcile(billed, case=saved("full", books | totals_file(whole)))
    bare = fcm.reconcile(billed, case=saved("bare", books))
    assert full["differences"] == bare["differences"] == []
    assert full["checked"] > bare["checked"]
