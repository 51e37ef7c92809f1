"""From a case's deactivation notices to the rules' values."""

from collections.abc import Mapping

from market.auction_inputs.deactivation import RULE, Deactivation, short_notice
from market.auction_inputs.tables.declarations import BIDS, COMPOSITE_OFFERS, DEACTIVATIONS
from market.resources import Resource
from market.tables import Case


def read_deactivations(
    case: Case, resources: Mapping[str, Resource], period: int
) -> dict[str, Deactivation]:
    """Return each resource's notice. A short one is a fault, as is one that a lock outlasts."""
    notices = {}
    for row in case.rows(DEACTIVATIONS):
        if not row.ok or (resource := resources.get(row["resource"])) is None:
            continue
        notice = notices[resource.name] = Deactivation(row["notified_on"], row["deactivates_on"])
        last_elected = period + resource.price_lock_periods - 1
        if fault := short_notice(notice):
            case.faults.append(row.fault(fault.column, fault.message, fault.rule))
        elif resource.locked and notice.keeps_out_of(period):
            message = f"{resource.name} is obliged for the whole period by an earlier auction"
            case.faults.append(row.fault("deactivates_on", message, RULE))
        elif notice.keeps_out_of(last_elected) and not notice.keeps_out_of(period):
            message = f"{resource.name} elects to keep its obligation beyond this day"
            case.faults.append(row.fault("deactivates_on", message, RULE))
    return dict(sorted(notices.items()))


def check_absent(case: Case, notices: Mapping[str, Deactivation], period: int) -> None:
    """Add a fault for each offer or loan of winter capacity by a resource that will have gone."""
    for table, column in ((BIDS, "resource"), (COMPOSITE_OFFERS, "winter_resource")):
        for row in case.rows(table):
            notice = notices.get(row[column])
            if notice and notice.keeps_out_of(period):
                message = f"this deactivates on {notice.deactivates_on}, so it takes no part"
                case.faults.append(row.fault(column, message, RULE))
