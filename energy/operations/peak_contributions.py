"""A meter reader's daily Coincident Peak Contributions (M-28, 9.1; M-28, 12.3)."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime

from billing.loaders.inputs import Rows
from billing.operations.storing import TableChanges
from energy.queries.readings import InService, assets_for
from energy.rules.deadlines import correction_deadline
from market.areas import AreaKind
from market.calendar import operating_day
from market.faults import MOST_FAULTS, Conflict, Fault, Refusal
from market.grid.terms import AssetKind
from market.tables import Case, Row
from market.tables.cells import write_cells
from registry import arrivals, audit
from registry.access import require
from registry.loaders.readers import Readers
from registry.models import Role, User
from settlement.loaders.asset_peaks import ASSET_PEAKS, HELD_PEAKS, LOADS, MARKET, asset_peaks
from settlement.loaders.months import month_rows

RULE = "M-28, 9.1"


def submit_peak_contributions(*, actor: User, upload: Case) -> Rows:
    """Store one month's rows of `ASSET_PEAKS`, all or none, and return them."""
    require(actor, Role.METER_READER)
    upload.raise_faults()
    rows = upload.rows(ASSET_PEAKS)
    if len(months := {row["day"].replace(day=1) for row in rows}) != 1:
        raise Refusal([Fault("send the days of one month", column="day")])
    (month,) = months
    with arrivals.submission(in_order=True) as now, audit.operation():
        # They are due with profiled load's readings.
        if now >= (due := correction_deadline(month, AssetKind.LOAD, profiled=True)).at:
            message = f"for {month:%B %Y}, {due}. Ask the ISO's settlement staff to load them"
            raise Conflict([Fault(message, rule=RULE)])
        if faults := list(_faults(actor, rows, month, now)):
            raise Refusal(faults[:MOST_FAULTS])
        sent = [row.values for row in rows]
        merged = {(row["day"], row["asset"]): row for row in (*asset_peaks(month), *sent)}
        changes = TableChanges(MARKET, {HELD_PEAKS: {month: [merged[k] for k in sorted(merged)]}})
        digest = audit.digest([write_cells(ASSET_PEAKS, row) for row in sent])
        subject = f"peak contributions of {actor.participant}"
        facts = {"month": f"{month:%Y-%m}", "rows": len(sent), "digest": digest}
        changes.store(audit.record(now, actor, "peak_contributions.submitted", subject, **facts))
    return sent


def _faults(actor: User, rows: Sequence[Row], month: date, now: datetime) -> Iterator[Fault]:
    assets = {each.code: each for each in assets_for(actor).filter(kind__in=LOADS)}
    readers, in_service = Readers(), InService(assets.values())
    zones = {e["zone"] for e in month_rows(month)["zones"] if e["kind"] != AreaKind.INTERFACE}
    for row in rows:
        name, day = row["asset"], row["day"]
        if name not in assets or readers.on(name, day) != str(actor.participant):
            yield row.fault("asset", f"you read no Load Asset of this name on {day}")
        elif not in_service(assets[name], day):
            yield row.fault("asset", f"it has no owner on {day}, so it is out of service")
        if day > operating_day(now):
            yield row.fault("day", "this is in the future")
        if row["zone"] not in zones:
            yield row.fault("zone", f"the ISO has no such Capacity Zone for {month:%B %Y}")
