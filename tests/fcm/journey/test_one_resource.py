"""One resource through every market, by the operations that the pages and the API call.

Each amount is worked out from the rule in its comment.
"""

import json

import pytest

from bilaterals.output.records import review_record
from billing.calculator import calculators
from billing.loaders.runs import stale_inputs
from billing.operations import issuing, running
from dasi.loaders.real_time import result_record
from market.units import money_text
from registry.cases import on_servers
from tests.fcm.commands import fcm, run_again, stored_totals
from tests.fcm.journey import capacity, operating
from tests.fcm.journey.cast import DAY, JULY, PERIOD, cast

FIRST_BILL = {
    # III.13.7.2.1.1: 50 MW at $7, less 10 MW shed at $6 and 5 MW at SPARE's offer of $4.
    ("capacity", "FCA_PAYMENT"): "350000.00",
    ("capacity", "BILATERAL_PAYMENT"): "-60000.00",
    ("capacity", "RECONFIGURATION_PAYMENT"): "-20000.00",
    # III.13.7.2.7.1.1: $0.25 on the 35 MW that it still holds.
    ("capacity", "PER_ADJUSTMENT"): "-8750.00",
    # III.13.7.2.7.1.2: 5% of 12 × 35 MW × $7, for the 40% of 35 MW that was not available.
    ("capacity", "AVAILABILITY_PENALTY"): "-58800.00",
    # III.13.7.2.7.1.4: 21 MW of the 1,100 available. The two spare cents go to the others.
    ("capacity", "AVAILABILITY_CREDIT"): "1122.54",
    # III.3.2.1: 30 MWh at $60. It then made 9 fewer and bought 4 from Beta, so owes 5 at $250.
    ("energy", "DA_ENERGY"): "1800.00",
    ("energy", "RT_ENERGY"): "-1250.00",
    # III.F.2.1.4: the price paid for its energy offer, but not for its start or its no-load hour.
    ("energy", "DA_NCPC_CREDIT"): "1100.00",
    # III.3.2.1(q): 10 MWh at $5, closed out at $250 less the strike of $50.
    ("ancillary", "ANCILLARY_CREDIT"): "50.00",
    ("ancillary", "ANCILLARY_CLOSE_OUT"): "-2000.00",
    # III.10: 6 MW spins for five minutes at $200.
    ("reserves", "RT_RESERVE_CREDIT"): "100.00",
}
DIFFERENCE = {
    # At 28 MW of 35, the penalty halves to $29,400. Its share is 28 ÷ 1,107, or $743.63.
    ("capacity", "AVAILABILITY_PENALTY"): "29400.00",
    ("capacity", "AVAILABILITY_CREDIT"): "-378.91",
    # 7 MWh more at $250.
    ("energy", "RT_ENERGY"): "1750.00",
    # Within 10% of its schedule it follows dispatch, and so is eligible. On the 2 MWh that it is
    # short, its offer is −$120 (III.F.2.1.9) and its value −$500 (III.F.2.1.13).
    ("energy", "RT_NCPC_CREDIT"): "380.00",
}


@pytest.mark.django_db
def test_from_qualification_to_resettlement(time_machine, tmp_path):
    m = cast(time_machine)
    capacity.qualify(m)
    capacity.clear_the_auction(m)
    capacity.shed_by_a_bilateral(m)
    capacity.shed_in_a_reconfiguration_auction(m)
    operating.clear_the_day_ahead_market(m)
    operating.buy_energy_from_beta(m)
    operating.dispatch_a_quiet_hour(m)
    operating.meter_the_month(m)
    operating.record_the_shortage_event(m)

    first, bills = settle_and_bill(m)
    assert items(bills["Alpha"]) == FIRST_BILL
    assert money_text(bills["Alpha"].cents) == "203372.54"
    # Load pays 1,090 MW at $6.75, 2,300 MWh at $30, 140 at $60, 72,000 at $40, the NCPC and the
    # reserve. It gets back 9 MWh at $250, and the close-out.
    assert bills["Gamma"].cents == -100 * (7_357_500 + 77_400 + 2_880_000 + 1_250 - 4_250)

    operating.correct_the_meter(m)
    assert {market: stale_inputs(run) for market, run in first.items()} == {
        "capacity": ["availability"],
        "energy": [f"meters of {DAY}"],
        "ancillary": [f"meters of {DAY}"],
        "reserves": [f"meters of {DAY}"],
    }
    second, bills = settle_and_bill(m, "PEAKER's meter was misread.")
    assert items(bills["Alpha"]) == DIFFERENCE
    assert items(bills["Gamma"]) == {
        ("energy", "RT_ENERGY"): "-1750.00",
        ("energy", "RT_NCPC_CHARGE"): "-380.00",
    }

    verdict = fcm("verify", "--json")
    assert (verdict["first_difference"], verdict["runs"]) == (None, "8")
    check_every_export(m, second, tmp_path)

    # The energy case holds the trade's own reference. Loading it again must change nothing.
    assert "IBT-" in (tmp_path / "energy" / "internal_bilaterals.csv").read_text()
    fcm("import_case", tmp_path / "energy", "--kind", "energy")
    assert stale_inputs(second["energy"]) == []


def settle_and_bill(m, reason=""):
    runs = {n: running.run_now(actor=m.analyst, market=n, month=JULY) for n in calculators()}
    bills = issuing.issue_runs(actor=m.analyst, runs=list(runs.values()), reason=reason)
    assert len({bill.participant for bill in bills}) == len(bills)
    assert sum(bill.cents for bill in bills) == 0
    return runs, {str(bill.participant): bill for bill in bills}


def items(bill):
    return {(each.issue.run.market, each.code): money_text(each.cents) for each in bill.items.all()}


def check_every_export(m, runs, folder):
    awards = {each.resource.code: each.record for each in m.auction.awards.all()}
    auction = m.auction.result.record | {"awards": awards}
    auction.pop("zone_order")  # Only a database needs it, since it may not keep the keys' order.
    whole = {
        "qualification": (("--period", PERIOD), m.qualification.result),
        "auction": (("--period", PERIOD), auction),
        "bilaterals": (("--window", m.window.pk), review_record(m.review)),
        "reconfiguration": (("--auction", m.reconfiguration.pk), m.reconfiguration.result.record),
        "day-ahead": (("--day", DAY), json.loads(m.day_ahead.record)),
        "real-time": (("--day", DAY), result_record(m.real_time)),
    }
    assert {*whole, *runs} == set(on_servers())
    for kind, (selector, stored) in whole.items():
        # Warnings are about the files, so a database has none to keep.
        assert run_again(folder, kind, *selector) == {"warnings": []} | stored, kind
    for market, run in runs.items():
        again = run_again(folder, market, "--month", f"{JULY:%Y-%m}")
        assert (again["totals"], len(again["lines"])) == (stored_totals(run), run.lines), market
