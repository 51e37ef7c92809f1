"""Pay for performance on the server: its inputs, the period's earlier months, and statements."""

import json
from functools import partial
from io import BytesIO, StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from python_calamine import CalamineWorkbook

from billing.loaders.runs import inputs_of, stale_inputs
from billing.queries.staff import months_behind
from billing.verification import billing_findings
from market.faults import Conflict, Refusal
from market.units import money_text
from settlement.operations import clear_input
from settlement.queries import awaited
from tests.billing.live import issue, load, run
from tests.fcm.commands import call_command
from tests.registry.builders import sign_in, token_for
from tests.settlement.live import (
    AUGUST,
    JULY,
    JUNE,
    OCTOBER,
    SEPTEMBER,
    at,
    event,
    market,
    paid,
)
from tests.settlement.test_convert_scarcity import SCORE, as_json

TO_DATE = "resource,payments,max_cso_mw"


@pytest.fixture
def m(db):
    return market()


def fail(m, month, intervals=84):
    """A1 provides nothing. Seven hours at 80 MW and $2,000 are $1,120,000."""
    load(m, month, **event(month, intervals, A1=0))
    return run(m, month)


def test_the_annual_stop_loss_runs_through_the_issued_months_and_a_resettlement_carries_on(m):
    for month in (JUNE, JULY, AUGUST):
        issue(m, settled := fail(m, month))
        assert paid(settled) == {"Alpha": -1_000_000}
    issue(m, run(m, SEPTEMBER))
    issue(m, october := fail(m, OCTOBER))
    assert paid(october) == {"Alpha": -900_000}
    assert months_behind(m.analyst, "capacity") == []

    issue(m, fail(m, JUNE, intervals=72))  # $960,000
    assert months_behind(m.analyst, "capacity") == [JULY, AUGUST, OCTOBER]
    assert stale_inputs(october) == ["performance_to_date"]
    # Long after the Correction Limit, this needs no request and no error of the ISO's.
    bills = issue(m, run(m, OCTOBER), iso_error=False)
    assert paid(bills["Alpha"].items.first().issue.run) == {"Alpha": -940_000}
    assert months_behind(m.analyst, "capacity") == [JULY, AUGUST]
    with pytest.raises(Conflict, match="Correction Limit"):
        issue(m, fail(m, JULY, intervals=3), iso_error=False)
    assert list(billing_findings()) == []


def test_a_missing_month_is_refused_until_it_is_issued_or_given(m):
    issue(m, run(m, JULY))
    run(m, JUNE)
    with pytest.raises(Refusal, match="Issue June 2019, August 2019 first, or load this table"):
        fail(m, SEPTEMBER)
    assert "Issue June 2019" in str(awaited(m.analyst, SEPTEMBER)[0])
    load(m, AUGUST, performance_to_date=f"{TO_DATE}\nA1,-2500000,100")
    issue(m, fail(m, AUGUST))
    assert paid(run(m, SEPTEMBER)) == {"Alpha": -400_000}

    clear_input(actor=m.analyst, table="performance_to_date", month=AUGUST)
    with pytest.raises(Refusal, match="Issue June 2019 first"):
        run(m, SEPTEMBER)


def test_the_auction_and_the_issued_months_outrank_an_upload(m):
    issue(m, run(m, JUNE))
    given = {"settings": "name,value\nstarting_price,5", "performance_to_date": TO_DATE}
    given["performance_to_date"] += "\nA1,-3900000,100"
    warnings = load(m, JULY, **given).warnings
    assert [each.message[:8] for each in warnings] == ["not read", "not read"]
    assert paid(fail(m, JULY)) == {"Alpha": -1_000_000}


def test_bad_performance_is_refused_by_line_and_a_missing_row_stops_the_run(m):
    tables = event(JUNE, 1)
    for row, fault in (
        (f"A1,{at(JUNE)},1,0", "line 5.*line 2 has the same resource"),
        (f"Z9,{at(JUNE)},1,0", "line 5.*no such resource"),
    ):
        with pytest.raises(Refusal, match=fault):
            load(m, JUNE, **tables | {"performance": f"{tables['performance']}\n{row}"})
    load(m, JUNE, **tables | {"performance": tables["performance"].replace("\nC1,", "\nB1,")[:-33]})
    with pytest.raises(Refusal, match="C1 has an obligation, and no row"):
        run(m, JUNE)


def test_the_iso_s_scores_are_loaded_by_the_page_and_the_api(m):
    score = SCORE | {"TradingInterval": at(JUNE), "Load": 380, "TradingDate": at(JUNE)}
    score |= {"HourEnd": "11", "CapacitySupplyObligation": 500}
    given = {
        "iso.json": as_json(score),
        "performance.csv": event(JUNE, 1, A1=20)["performance"].encode(),
    }

    def send(client, address, zones, **more):
        files = [SimpleUploadedFile(*each) for each in given.items()]
        return client.post(address, {"files": files, "zones": zones, **more})

    page = f"{reverse('capacity-inputs')}?month=2019-06"
    assert (
        "iso.json: performance scores" in send(sign_in(Client(), m.analyst), page, "Pool=ROP").text
    )
    api = Client(headers={"Authorization": token_for(m.analyst)})
    send_to_api = partial(send, api, reverse("api-capacity-inputs"), month="2019-06")
    assert "as LOCATION=ZONE" in send_to_api("Pool").json()["error"]["message"]
    assert send_to_api("Pool = ROP,").json()["changed"] == {"scarcity": 1, "performance": 1}
    assert paid(run(m, JUNE)) == {"Alpha": -10_000}


def test_an_export_settles_alike_from_files(m, tmp_path):
    issue(m, fail(m, JUNE, 3))
    july = fail(m, JULY, 3)
    assert "A1,-40000.00,100.000" in inputs_of(july.job).files["performance_to_date.csv"]
    out = StringIO()
    call_command("export_case", str(tmp_path), "--kind", "capacity", "--month", "2019-07")
    call_command("settle_capacity", str(tmp_path), "--json", stdout=out)
    totals = json.loads(out.getvalue())["totals"]
    assert {(name, code): each for name in totals for code, each in totals[name].items()} == {
        (each.participant.name, each.code): money_text(each.cents) for each in july.totals.all()
    }
    call_command("import_case", str(tmp_path), "--kind", "capacity")
    assert stale_inputs(july) == []


def test_a_statement_shows_its_own_scores_and_stop_losses_and_nobody_else_s(m):
    load(m, JUNE, **event(JUNE, A1=20, B1="277.777"))
    june = run(m, JUNE)
    where = [june.pk, m.alpha.participant_id]
    api = Client(headers={"Authorization": token_for(m.alpha)})
    address = reverse("api-statement-performance", args=where)
    assert api.get(address).status_code == 404
    issue(m, june)
    answer = api.get(address).json()
    (score,), (stop_loss,) = answer["events"], answer["stop_losses"]
    assert (score["ratio"], score["score_mwh"]) == ("0.800000", "-15.000000")
    assert (stop_loss["monthly_left"], stop_loss["annual_left"]) == ("970000.00", "3870000.00")
    assert [(e["required_mw"], e["provided_mw"]) for e in answer["intervals"]] == [
        ("80.000", "20.000")
    ] * 3
    rival = reverse("api-statement-performance", args=[june.pk, m.beta.participant_id])
    assert api.get(rival).status_code == 404

    browser = sign_in(Client(), m.alpha)
    page = browser.get(reverse("statement", args=where)).text
    file = b"".join(browser.get(reverse("statement-file", args=[*where, "xlsx"])))
    book = CalamineWorkbook.from_filelike(BytesIO(file))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert sheets["Stop-losses"][1][-1] == 3_870_000
    assert "$3,870,000.00" in page
    assert "<polyline" in page
    for shown in (page, str(sheets), str(answer)):
        assert "A1" in shown
        assert not any(secret in shown for secret in (">B1<", "'B1'", "277.777", "69.444"))
