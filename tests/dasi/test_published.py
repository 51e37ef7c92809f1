"""What a clearing hands to settlement."""

from dasi.output.published import published_rows
from market.grid.terms import MWH
from tests.dasi.clearing_cases import Cleared, bid, offer, unit


def test_a_jointly_owned_pump_s_schedule_is_shared_as_its_meter_is():
    owners = (("G", "P", 1), ("PUMP", "L", 0.75), ("PUMP", "Other", 0.25))
    found = Cleared(
        {"G": unit(200, 30), "PUMP": {"kind": "storage_load"}},
        [100],
        bids=[bid("price_sensitive", 40, 50, asset="PUMP")],
        ownership=[{"asset": a, "participant": name, "share": s} for a, name, s in owners],
    )
    rows = published_rows(found.result)["day_ahead"]
    pumped = {row["participant"]: row["mwh"] for row in rows if row["asset"] == "PUMP"}
    assert pumped == {"L": -30 * MWH, "Other": -10 * MWH}


def test_a_mitigated_award_carries_its_benchmark_as_its_offer_price():
    """The offer of $50 is above the conduct threshold of $6, and is replaced by $3."""
    found = Cleared(
        {"G": unit(200, 30, initial_mw=100)},
        [100],
        needs=(0, 10, 10, 10, 10),
        offers=[offer("G", 50, tmsr=50)],
        strikes=[{"hour_start": 0, "strike": 50, "expected_close_out": 3}],
    )
    [award] = published_rows(found.result)["ancillary_awards"]
    assert (found.hours[0]["mitigated"], award["offer_price"]) == (["G"], 3_000)
