"""A reconfiguration auction's case, out of the database. Its bids come in only as submissions."""

from django.utils import timezone

from fca.loaders.reconfiguration import current_case, final_case
from fca.models import ReconfigurationAuction
from fca.tables.reconfiguration import TABLES
from fca.verification.reconfiguration import reconfiguration_findings
from market.faults import Refusal
from market.tables import Case
from market.windows import Phase
from registry import audit
from registry.cases import Export, OnServer, Report, the_one
from registry.windows import in_phase


def _load(case: Case, preview: bool) -> Report:
    raise Refusal(
        "A reconfiguration auction cannot be imported: each bidder submits its own steps. "
        "To clear a case, use fcm clear_reconfiguration."
    )


def _export(auction: int | None) -> Export:
    with audit.snapshot():
        found = in_phase(_chosen(auction), timezone.now(), Phase.CLOSED, Phase.FINAL)
        case = final_case(found.result) if found.finalised_at else current_case(found)
        return Export(str(found), case.with_edition())


def _chosen(number: int | None) -> ReconfigurationAuction:
    every = ReconfigurationAuction.objects.order_by("pk")
    return the_one("reconfiguration auction", "--auction", every, lambda a: number in (None, a.pk))


ON_SERVER = OnServer(TABLES, _load, _export, ("auction",), checks=[reconfiguration_findings])
