"""Opening a period for qualification, from the result of the auction before it."""

from dataclasses import replace

from fca.loaders.next_period import carry_over
from fca.models import Auction
from fca.tables import case_files
from market.auction_inputs import inputs
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.tables import Case, read_stored, table_files
from market.units import Kilowatts
from qualification.loaders.tables import Rows, stored_tables
from qualification.models import Qualification
from qualification.operations.periods import Loaded, load_tables
from qualification.tables import TABLES
from qualification.tables.merging import UPLOADED
from registry import audit
from registry.access import require
from registry.models import Role, User


def open_next_period(
    *, actor: User | None, auction: Auction, digest: str, net_icr: Kilowatts
) -> Loaded:
    """Open the next period with what a final auction carries over. `digest` is the preview's."""
    require(actor, Role.REVIEWER)

    def prepare() -> Case:
        case = carry_over(auction).accepted(digest).case
        files = case_files(replace(case, settings=replace(case.settings, net_icr=net_icr)))
        if earlier := Qualification.objects.filter(pk=auction.period_id).first():
            files |= table_files(_records(earlier, case), TABLES)
        return read_stored(files, UPLOADED)

    with audit.prepared(prepare, audit.last_change) as (now, upload):
        loaded = load_tables(actor=actor, upload=upload)
        subject = Qualification.objects.get(pk=loaded.period).subject
        details = {"case": digest, "source": auction.subject}
        audit.record(now, actor, "period.carried_over", subject, **details)
    return loaded


def _records(earlier: Qualification, case: inputs.Auction) -> dict[str, Rows]:
    """Return an earlier qualification's records of the resources that stay, by table.

    They let a figure be worked out again, and keep each supplier whole in the monitor's tests.
    """
    held, staying = stored_tables(earlier), case.resources
    controllers = {row["resource"]: row["controlled_by"] for row in held["resources"]}
    resources = [
        {column: getattr(each, field) for field, column in RESOURCE_COLUMNS.items()}
        | {"controlled_by": controllers.get(name)}
        for name, each in staying.items()
    ]
    suppliers = {row[column] for row in resources for column in ("participant", "controlled_by")}
    tables: dict[str, Rows] = {
        "resources": resources,
        "affiliates": [row for row in held["affiliates"] if row["participant"] in suppliers],
        "shortage_hours": held["shortage_hours"],
    }
    for name in ("ratings", "audits", "audit_readings", "operation", "import_contracts"):
        tables[name] = [row for row in held[name] if row["resource"] in staying]
    return tables
