"""The substitution auction on the server, from its entries to the bill and the next period."""

from datetime import date, timedelta

import pytest
from django.test import Client
from django.urls import reverse

from fca.cases.forward import export_case, import_case
from fca.loaders.live import LiveAuction
from fca.loaders.next_period import carry_over
from fca.loaders.results import as_stored, stored_record
from fca.models import SubstitutionReceipt
from fca.operations.opening import open_next_period
from fca.operations.substituting import reject_entry
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from fca.tables import auction_from
from fca.verification.cleared import cleared_faults
from fca.verification.forward import auction_findings
from market.faults import Conflict, Refusal
from market.tables import read_uploads, table_files
from market.units import mw, price
from registry.loaders.positions import load_positions
from registry.models import Notice, Obligation
from settlement.loaders.registered import registered_rows
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from
from tests.fca import builders, live
from tests.fca.substituting import case_files
from tests.fca.substitution.live import FLEET, bid, market, offer
from tests.registry.builders import sign_in, triggers_off
from tests.registry.test_api_client import clients, fields

pytestmark = pytest.mark.django_db
JULY, ENTRIES = date(2022, 7, 1), "substitution/entries/"


def ledger():
    lines = Obligation.objects.filter(source="substitution", month=JULY)
    return {each.resource.code: (each.mw, each.price, each.basis) for each in lines}


def test_entries_by_api_reach_the_ledger_the_bill_and_the_next_period():
    m = market()
    staff, alpha, beta = clients(m, "auctioneer", "alpha", "beta")
    first = alpha.post(ENTRIES, {"entries": [{"resource": "OLD", "bid": "4"}]}, 201)
    alpha.post(ENTRIES, {"entries": [{"resource": "OLD", "bid": "-2"}]}, 201)
    steps = [{"price": "-1", "mw": "60"}, {"price": "-4", "mw": "90"}]
    beta.post(ENTRIES, {"entries": [{"resource": "WIND", "policy": "An Act", "steps": steps}]}, 201)
    later, earlier = alpha.get("substitution/receipts/")["results"]
    assert (earlier["hash"], earlier["replaced"]["by"]) == (first["hash"], [later["id"]])
    assert "substitution_bids.csv" not in export_case(m.auction)
    live.finalise(m)

    # 90 MW at −$4 and 10 at −$1 meet the bid. Its −$2 is a dollar below the price.
    assert ledger() == {
        "OLD": (mw(-100), price(-2), "make_whole"),
        "WIND": (mw(100), price(-1), "auction"),
    }
    assert beta.get("result/")["substitution"]["zones"][0]["price"] == "-1.000"
    assert "monthly_make_whole" not in beta.get("result/")["substitution"]
    assert staff.get("result/full/")["substitution"]["monthly_make_whole"] == "100000.00"
    assert alpha.get("awards/")["results"][0]["substitution"]["final_cso_mw"] == "0.000"
    rerun = clear_auction(auction_from(live.uploaded(export_case(m.auction))))
    assert result_record(rerun) == stored_record(m.auction)
    assert as_stored(rerun, stored_record(m.auction)).substitution == rerun.substitution
    assert not [*auction_findings(), *cleared_faults()]

    load = {"participant": "L", "zone": "ROP", "two_years_prior_mw": 1, "prior_year_mw": 1}
    given = {"settings": [{"month": JULY, "starting_price": 16_000}], "peak_contributions": [load]}
    files = table_files(registered_rows(JULY) | given, TABLES)
    month = settle_capacity(capacity_from(read_uploads(files, TABLES)))
    net = {name: sum(each.values()) // 100 for name, each in month.settlement.totals().items()}
    assert net == {"BIGCO": 5_050_000, "Alpha": 700_000, "Beta": -100_000, "L": -5_650_000}
    holders = load_positions(2022, JULY).holders
    assert (holders["OLD"].summer, holders["OLD"].held[0], holders["WIND"].held[0]) == (
        0,
        0,
        100_000,
    )

    with pytest.raises(Refusal) as refused:
        import_case(actor=None, case=builders.read(FLEET, period=2023))
    assert [(fault.line, fault.rule) for fault in refused.value.faults] == [
        (3, "III.13.2.8"),
        (4, "III.13.1.2.1"),
    ]
    opened = open_next_period(actor=None, auction=m.auction, digest=carry_over(m.auction).digest)
    assert set(opened.period.qualified.values_list("resource__code", "status", "qualified")) == {
        ("BASE", "existing", mw(1010)),
        ("WIND", "existing", mw(100)),
    }


def test_bad_entries_are_refused_by_field_and_none_is_taken_after_round_one():
    m = market()
    [beta] = clients(m, "beta")
    steps = [{"price": "1", "mw": "100"}, {"price": "-17", "mw": "51"}]
    entries = [{"resource": "OLD", "bid": "1"}, {"resource": "WIND", "bid": "1", "steps": steps}]
    assert fields(beta.post(ENTRIES, {"entries": entries}, 400)) == [
        "entries[0].resource",
        *(f"entries[1].{each}" for each in ("resource", "policy", "steps[1].price", "steps[1].mw")),
    ]
    assert not SubstitutionReceipt.objects.exists()
    closes_at = live.announce(m).closes_at
    with live.at(closes_at - timedelta(seconds=1)):
        bid(m, m.alpha, "OLD", 1)
    with live.at(closes_at), pytest.raises(Conflict, match="closed with round 1"):
        bid(m, m.alpha, "OLD", 2)


def test_another_edition_takes_no_entry():
    m = live.market()
    with pytest.raises(Conflict, match="2014 rules have no substitution auction"):
        bid(m, m.alpha, "OLD", 1)


def test_a_reviewer_s_rejection_outdates_the_preview_and_stops_the_trade():
    m = live.market(FLEET, period=2022, rounds=(4,))
    bid(m, m.alpha, "OLD", 1)
    offer(m, m.beta, "WIND", (0, 150))
    live.announce(m)
    live.close(m)
    seen = LiveAuction(m.auction).outcome()
    assert seen.result.substitution.traded == mw(100)
    reject_entry(actor=m.reviewer, auction=m.auction, resource="WIND", reason="No such Act")
    with pytest.raises(Conflict, match="changed the outcome"):
        live.publish(m, previewed=seen.digest)
    live.publish(m)
    live.finalise(m)
    assert not ledger()
    assert Notice.objects.get(body="No such Act").participant == m.beta.participant
    assert not list(auction_findings())


def test_an_imported_entry_counts_until_its_owner_replaces_it():
    files = case_files(["OLD ROP 54 1.5", "COAL ROP 9 1"], ["WIND ROP 270@0", "SUN ROP 9@4"])
    files["resources.csv"] = files["resources.csv"].replace("COALCO", "Alpha")
    m = live.staffed(import_case(actor=None, case=live.uploaded(files)).auction)
    bid(m, m.alpha, "COAL", -1)
    live.finalise(m)
    assert ledger() == {"OLD": (mw(-54), 0, "auction"), "WIND": (mw(54), 0, "auction")}
    following = carry_over(m.auction).following.case.substitution
    assert (list(following.sponsored), following.has_entries) == (["SUN"], False)


def test_verify_finds_a_receipt_that_was_changed():
    m = market()
    receipt = bid(m, m.alpha, "OLD", 1)
    receipt.entries["OLD"]["bid"] = 2
    with triggers_off():
        receipt.save()
    assert list(auction_findings()) == [
        f"submission {receipt.pk} of {m.auction.subject} does not match its receipt"
    ]


def test_entries_by_form_give_receipts_and_awards():
    m, alpha, beta = market(), Client(), Client()
    sign_in(alpha, m.alpha)
    sign_in(beta, m.beta)
    form, page = (reverse(n, args=[m.auction.pk]) for n in ("substitution-entry", "substitution"))
    assert "must be from -$16.000" in alpha.post(f"{form}?code=OLD", {"bid": "17"}).text.lower()
    assert (
        "Bids $1.500 to retire" in alpha.post(f"{form}?code=OLD", {"bid": "1.5"}, follow=True).text
    )
    typed = {"policy": "<b>Act", "price-2": "0"}
    assert "needs both" in beta.post(f"{form}?code=WIND", typed).text
    assert "only 150 MW" in beta.post(f"{form}?code=WIND", typed | {"mw-2": "151"}).text
    shown = beta.post(f"{form}?code=WIND", typed | {"mw-2": "150"}, follow=True).text
    assert "Sponsored under &lt;b&gt;Act" in shown
    live.play_out(m)
    assert "leaves for good" not in alpha.get(page).text
    live.finalise(m)
    assert "$500,000.00 in a summer month" in alpha.get(page).text
    sign_in(staff := Client(), m.monitor)
    assert (
        b"leaves for good" in staff.get(reverse("console-report", args=[m.auction.pk])).getvalue()
    )
    assert "dearest accepted offer" in Client().get(reverse("result", args=[m.auction.pk])).text
