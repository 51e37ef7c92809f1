"""From a day-ahead offer to its statement line."""

from django.urls import reverse

from billing.operations.running import run_now
from dasi.models import Run
from dasi.operations import clearing
from tests.billing.live import issue
from tests.browser.test_auction import press, sees
from tests.dasi import live
from tests.energy import live as energy


def test_an_offer_is_cleared_published_and_paid(visit, monkeypatch):
    monkeypatch.setattr("dasi.operations.clearing.clear.delay", lambda run_id: None)
    m, address = live.market(), f"/day-ahead/{live.DAY}/"
    live.load_real_time(m)
    live.submit(m, m.beta, **live.bids())
    alpha = visit(m.alpha, f"{address}unit/?asset=G1")
    typed = {"Economic minimum (MW)": "0", "Economic maximum (MW)": "200", "MW": "50"}
    typed |= {"Block 1 MW": "200", "Block 1 price": "30", "TMSR ($/MWh)": "5"}
    for label, text in typed.items():
        alpha.get_by_label(label, exact=True).fill(text)
    with live.at(live.MORNING):
        press(alpha, "Submit the offer")
        sees(alpha, "Received from Alpha")

    staff = visit(m.staff, address)
    press(staff, "Run")
    sees(staff, "Waiting for a worker")
    clearing.clear(Run.objects.get().pk)
    staff.get_by_label("I have reviewed it").check()
    press(staff, "Publish")
    sees(staff, "settlement has it")

    settled = run_now(actor=m.analyst, market="ancillary", month=energy.JANUARY)
    issue(m, settled)
    alpha.goto(reverse("statement", args=[settled.pk, m.alpha.participant.pk]))
    # 10 MWh in each of 24 hours at $5, and a close-out of $2.
    for text in ("$1,200.00", "-$480.00"):
        sees(alpha, text)
