"""The API against its own schema. With FCM_EXAMPLES, all of it, and for longer."""

import os
from datetime import timedelta

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.utils import timezone
from hypothesis import Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.specs.openapi.checks import positive_data_acceptance

from bilaterals import queries
from bilaterals.operations import designating, windows
from bilaterals.tables.terms import DESIGNATION
from market.tables.cells import typed_cells
from registry.models import Resource
from registry.operations import set_profile
from tests.bilaterals import live
from tests.bilaterals.live import JULY, PERIOD
from tests.registry.builders import token_for
from tests.settlement.live import at

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
LONG = int(os.environ.get("FCM_EXAMPLES", 0))
TRADING = "^/api/v1/(bilaterals|position|outages|assurances|profiles|commercial-operations)/"
MONTH, DAY = f"{PERIOD}-07", f"{PERIOD}-07-02"
SCARCE = JULY.replace(month=9)
DAYS = {"resource": "R3", "first_day": DAY, "last_day": DAY, "mw": "10"}
TERMS = {
    "supply": {"period": PERIOD, "term": "annual", "transferring": "R3", "acquiring": "R1"},
    "load": {"transferring": "Alpha", "acquiring": "Beta", "zone": "ROP"}
    | {"first_month": MONTH, "last_month": MONTH},
    "supplemental": {"supplemental": "R3", "supplemented": "R1"}
    | {"start": f"{DAY}T14:00:00Z", "end": f"{DAY}T16:00:00Z"},
    "score": {"seller": "R1", "buyer": "R3"} | {"start": at(SCARCE), "end": at(SCARCE, 1)},
    "reconfiguration": {"period": PERIOD + 1, "auction": 1, "price": "2"}
    | {"transferring": "R3", "acquiring": "R1"},
}
FULLY_DESCRIBED = {"confirm_trade", "decline_trade", "withdraw_trade", "get_trade_events"}
"""Elsewhere a request that fits the schema may still break a rule of the market, and be a 400."""


@pytest.fixture
def schema(settings):
    settings.FCM_RATE_LIMITS = dict.fromkeys(settings.FCM_RATE_LIMITS, (10**9, 60))
    # As Django's own client does, so that the test's transaction outlives each request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def sound_requests(m):
    """For each operation, a request that succeeds, which generated ones are mixed with."""
    profile = {"reserve_zone": "", "settlement_only": False, "poorly_performing": False}
    r3 = Resource.objects.get(code="R3")
    set_profile(actor=None, resource=r3, cnr_capability=300_000, **profile)
    live.load_scarcity(SCARCE)
    live.take_transactions(PERIOD + 1)
    designating.designate(actor=m.alpha, terms=typed_cells(DESIGNATION, DAYS))
    pending, confirmed = (live.submit(m.beta, live.supply("R1", "R3", 5)) for _ in range(2))
    live.confirm(m.alpha, confirmed)
    closed = windows.move_close(actor=None, window=live.open_window(m, JULY))
    now, first = timezone.now(), {"version": 1}
    times = {"opens_at": now.isoformat(), "closes_at": (now + timedelta(days=1)).isoformat()}
    bodies = {
        **dict.fromkeys(("confirm_trade", "decline_trade", "withdraw_trade"), first),
        "amend_trade": {**first, "terms": {**TERMS["supply"], "mw": "5"}},
        "designate": DAYS,
        "remove_designation": {**DAYS, "reason": "A slip"},
        "announce_window": {"period": PERIOD, "term": f"{PERIOD}-08", **times},
        "close_window": {},
        "cancel_window": {"reason": "A slip"},
        "commit_review": {"digest": queries.preview(m.reviewer, closed).digest},
        "record_local_need": {"need": "Voltage"},
        "record_outage": {"resource": "R1", "month": MONTH, "approved": True},
        "record_assurance": {"participant": "Beta", "compliant": False, "reason": "Late"},
        "record_profile": {"resource": "R1", "cnr_capability_mw": "300", **profile},
        "record_commercial_operation": {"resource": "R1", "day": DAY},
    }
    for kind, terms in TERMS.items():
        one = bodies[f"submit_{kind}_trade"] = bodies[f"check_{kind}_trade"] = {**terms, "mw": "5"}
        bodies[f"submit_many_{kind}_trade"] = {"trades": [one, one]}
    ids = {
        "trade_id": pending.pk,
        "window_id": m.window.pk,
        "period": PERIOD,
        "month": f"{SCARCE:%Y-%m}",
    }
    other_ids = {
        "withdraw_trade": {"trade_id": confirmed.pk},
        "record_local_need": {"trade_id": confirmed.pk},
        "commit_review": {"window_id": closed.pk},
        "cancel_window": {"window_id": closed.pk},
    }

    def parts(operation):
        name = operation.definition.raw["operationId"]
        known = ids | other_ids.get(name, {})
        found = {
            "path_parameters": {p.name: known.get(p.name, 1) for p in operation.path_parameters}
        }
        if name == "get_position":
            found["query"] = {"resource": "R3", "period": PERIOD}
        return found | ({"body": bodies[name]} if name in bodies else {})

    return parts


@pytest.mark.parametrize("role", ["bidder", "reviewer"])
@pytest.mark.slow
def test_the_api_keeps_to_its_schema(schema, role):
    m = live.market()
    parts = sound_requests(m)
    headers = {"Authorization": token_for(m.alpha if role == "bidder" else m.reviewer)}
    trading = [each.ok() for each in schema.include(path_regex=TRADING).get_all_operations()]
    everything = [each.ok() for each in schema.get_all_operations()] if LONG else trading

    def send(case):
        name = case.operation.definition.raw["operationId"]
        excluded = [] if name in FULLY_DESCRIBED else [positive_data_acceptance]
        with transaction.atomic():
            response = case.call_and_validate(headers=headers, excluded_checks=excluded)
            transaction.set_rollback(True)
        return response.status_code

    def is_allowed(operation):
        return role in operation.definition.raw["x-roles"]

    for operation in trading:
        status = send(operation.Case(**parts(operation)))
        assert status in ((200, 201) if is_allowed(operation) else (403,)), operation.label

    for operation in filter(is_allowed, everything):
        ids = parts(operation)["path_parameters"]
        strategies = [
            operation.as_strategy(mode, path_parameters=ids or None) for mode in GenerationMode
        ]
        for strategy in [*strategies, operation.as_strategy()] if ids else strategies:
            quick = {} if LONG else {"phases": [Phase.generate]}

            @settings(max_examples=LONG or 6, **quick)
            @given(case=strategy)
            def search(case):
                send(case)

            search()
