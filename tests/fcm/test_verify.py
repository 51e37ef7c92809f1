import json
import re
from io import StringIO

import pytest
from django.core.management import call_command
from django.db.models import F

from fca.models import Auction, Award, CountedBids, OpeningCase, Result, Round, Submission
from registry.audit import digest
from registry.models import AuditEntry, Obligation
from tests.fca.live import announce, bid, finalise, market, proxy
from tests.registry.builders import triggers_off


def verify():
    out = StringIO()
    try:
        call_command("verify", "--json", stdout=out)
    except SystemExit as stop:
        assert stop.code == 1  # noqa: PT017
    return json.loads(out.getvalue())


def forge_submission():
    """Change a bid, and its own hash to match."""
    forged = Submission.objects.get(kind="round")
    forged.pairs = {"SOLAR": [[13_000, 50_000]]}
    forged.digest = digest(forged.content())
    forged.save()


def erase(rows):
    return rows._raw_delete(rows.db)


TAMPERING = {
    r"audit entry 2 \(auction.started\) does not match its hash": lambda: AuditEntry.objects.filter(
        number=2
    ).update(actor="x"),
    "audit entry 3 is missing": lambda: erase(AuditEntry.objects.filter(number=3)),
    "the opening case of auction .* does not match": lambda: OpeningCase.objects.update(files={}),
    "submission .* does not match the audit log": forge_submission,
    "submission .* is missing": lambda: erase(Submission.objects.filter(kind="proxy")),
    "round 2 does not match the audit log": lambda: Round.objects.filter(number=2).update(
        end_price=8_001
    ),
    "the counted bids of .* round 1": lambda: CountedBids.objects.update(bids=[]),
    "the status of auction": lambda: Auction.objects.update(status="running"),
    "the award of OLD": lambda: Award.objects.filter(resource__code="OLD").update(
        rate=F("rate") + 1
    ),
    "the result of auction": lambda: Result.objects.update(record={}),
    r"obligation \d+ \(SOLAR in 2018-07\)": lambda: Obligation.objects.filter(
        resource__code="SOLAR", month="2018-07-01"
    ).update(mw=1),
    "the obligation of OLD in 2018-06 is missing": lambda: erase(
        Obligation.objects.filter(resource__code="OLD")
    ),
}


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("words", TAMPERING)
def test_verify_names_the_first_record_that_differs(words):
    m = market()
    proxy(m, m.beta, PEAKER=[(9, 0)])
    announce(m)
    bid(m, m.alpha, SOLAR=[(13, 40)])
    finalise(m)
    assert verify()["ok"]
    with triggers_off():
        TAMPERING[words]()
    assert re.search(words, verify()["first_difference"])
