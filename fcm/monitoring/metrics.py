"""Prometheus metrics. They count work, and say nothing of any participant, price or quantity."""

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from django.conf import settings
from django.db import Error
from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from billing.models import Job
from fcm.monitoring import probes
from fcm.monitoring.workers import activity
from market import VERSION
from registry.models import AuditEntry, Mail

_THIS_PROCESS = CollectorRegistry()
_REQUESTS = Counter(
    "fcm_requests", "Requests answered.", ["method", "route", "status"], registry=_THIS_PROCESS
)
_SECONDS = Histogram(
    "fcm_request_seconds",
    "Time to answer a request.",
    ["route"],
    buckets=(0.025, 0.1, 0.25, 1, 2.5, 10, 60),
    registry=_THIS_PROCESS,
)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    _REQUESTS.labels(method, route, status).inc()
    _SECONDS.labels(route).observe(seconds)


def scrape(request: HttpRequest) -> HttpResponse:
    """How busy the bidders are is itself worth knowing in an auction, so this needs a token."""
    if not (token := settings.FCM_METRICS_TOKEN):
        return HttpResponse("FCM_METRICS_TOKEN is not set\n", "text/plain", 404)
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}"):
        headers = {"WWW-Authenticate": "Bearer"}
        return HttpResponse("wrong token\n", "text/plain", 401, headers=headers)
    registry = CollectorRegistry()
    registry.register(_Everything())
    return HttpResponse(generate_latest(registry), "text/plain; version=0.0.4; charset=utf-8")


class _Everything(Collector):
    def collect(self) -> Iterator[Metric]:
        shared = "PROMETHEUS_MULTIPROC_DIR" in os.environ
        yield from (MultiProcessCollector(None) if shared else _THIS_PROCESS).collect()  # type: ignore[no-untyped-call]
        yield InfoMetricFamily("fcm_release", "The release that answers.", {"version": VERSION})
        found = probes.checks()
        up = GaugeMetricFamily("fcm_up", "1 if a check of /readyz passes.", labels=["check"])
        for name, passes in found.items():
            up.add_metric([name], passes)
        yield up
        if workers := activity():
            yield CounterMetricFamily("fcm_task_failures", "Tasks that failed.", workers.failures)
        if found["migrations"]:
            with suppress(Error):
                yield from _stored()


def _stored() -> Iterator[Metric]:
    last = AuditEntry.objects.aggregate(last=Max("number"))["last"] or 0
    yield GaugeMetricFamily("fcm_audit_entries", "Entries in the audit log.", last)
    waiting, failed = (Mail.objects.filter(state=state) for state in ("waiting", "failed"))
    unsent = waiting.aggregate(n=Count("pk"), at=Min("queued_at"))
    yield GaugeMetricFamily("fcm_failed_mail", "Messages that were given up.", failed.count())
    yield GaugeMetricFamily("fcm_unsent_notices", "Messages not yet mailed.", unsent["n"])
    yield GaugeMetricFamily("fcm_unsent_notice_seconds", "The oldest's age.", _age(unsent["at"]))
    jobs = GaugeMetricFamily("fcm_settlement_jobs", "Settlement jobs, by state.", labels=["state"])
    counts = dict(Job.objects.order_by().values_list("state").annotate(Count("pk")))
    for state in Job.State.values:
        jobs.add_metric([state], counts.get(state, 0))
    yield jobs


def _age(moment: datetime | None) -> float:
    return (timezone.now() - moment).total_seconds() if moment else 0
