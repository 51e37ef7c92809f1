"""Holding each stored run to its hashes, settling it again, and checking the whole ledger."""

import json
from collections import Counter
from collections.abc import Iterator
from hashlib import sha256

from django.db.models import F, Max, Sum

from billing.loaders import pool_totals
from billing.loaders.replay import replay_changes, stored_lines
from billing.loaders.runs import blocks_digest, run_digest, totals_by_code
from billing.models import InputFile, Invoice, InvoiceItem, Issue, Replay, Run
from billing.rules import difference
from registry.verification import Finding, replay_findings


def billing_findings() -> Iterator[Finding]:
    for digest in InputFile.objects.values_list("pk", flat=True):
        file = InputFile.objects.get(pk=digest)
        if sha256(file.content).hexdigest() != digest:
            yield f"{file} does not match its hash"
    for pk in Run.objects.order_by("id").values_list("pk", flat=True):
        run = Run.objects.select_related("job", "entry").get(pk=pk)
        if fault := _run_fault(run):
            yield fault
        else:
            yield from replay_findings(run, run.provenance, replay_changes(run), _advice(run))
    for found in Replay.objects.select_related("entry"):
        if json.loads(found.entry.details) != found.logged():
            yield f"{found} does not match {found.entry}"
    yield from _ledger_faults()


def _run_fault(run: Run) -> str | None:
    """Return the first way in which a run is not as it was stored. No rule is applied."""
    from market.columns import totals_of

    job, parts = run.job, list(run.job.parts.all())
    if json.loads(run.entry.details).get("run") != run_digest(run):
        return f"{run} does not match its hash"
    if {run.subject, job.subject} != {run.entry.subject} or run.month != job.month:
        return f"{run} is not for the market and month of {run.entry}"
    if sorted([*job.planned, ""]) != sorted(part.name for part in parts):
        return f"{run} does not have the parts that it planned"
    if InputFile.objects.filter(pk__in=job.files.values()).count() < len({*job.files.values()}):
        return f"an input file of {run} is missing"
    shared = set(run.details.get(pool_totals.KEY, ()))
    if InputFile.objects.filter(pk__in=shared).count() < len(shared):
        return f"some pool totals of {run} are missing"
    totals = Counter[tuple[str, str]]()
    for part in parts:
        blocks = part.blocks.values_list("participant__name", "data")
        if blocks_digest({name: bytes(data) for name, data in blocks}) != part.digest:
            return f"the lines of {run} do not match their hash"
        for name, codes in totals_of(stored_lines(part)).items():
            totals.update({(name, code): cents for code, cents in codes.items()})
    stored = run.totals.values_list("participant__name", "code", "cents")
    if dict(totals) != {(name, code): cents for name, code, cents in stored}:
        return f"the totals of {run} are not those of its lines"
    credits = sum(cents for cents in totals.values() if cents > 0)
    if (run.credits, run.held, run.held) != (credits, -totals.total(), sum(run.funds.values())):
        return f"{run} does not balance with its funds"
    return None


def _advice(run: Run) -> str:
    if not hasattr(run, "issue"):
        return "It was never billed, so nothing is owed."
    if hasattr(run, "replacement"):
        return f"Version {run.replacement.run.version} has replaced it."
    return (
        "It is what was billed. The settlement analyst can resettle the month from its page, "
        "under Billing."
    )


def _ledger_faults() -> Iterator[str]:
    last: dict[object, Run] = {}
    for issue in Issue.objects.select_related("run", "previous").order_by("run"):
        run = issue.run
        billed = issue.items.values_list("invoice__participant", "code", "cents")
        due = difference(totals_by_code(issue.previous), totals_by_code(run))
        if run.day:
            yield f"{run} was billed"
        elif issue.previous != last.get((run.market, run.month)):
            yield f"{run} was not billed against the issue before it"
        elif sorted(billed) != [(*key, cents) for key, cents in due.items()]:
            yield f"what was billed for {run} is not its difference from the last"
        last[run.market, run.month] = run
    for invoice in Invoice.objects.annotate(total=Sum("items__cents")).exclude(cents=F("total"))[
        :1
    ]:
        yield f"{invoice} is not the sum of its items"
    billed_to = InvoiceItem.objects.values("invoice").distinct().count()
    if (
        not billed_to
        == Invoice.objects.count()
        == (Invoice.objects.aggregate(n=Max("pk"))["n"] or 0)
    ):
        yield "the invoices' numbers have a gap"
