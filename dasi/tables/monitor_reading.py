"""From the monitor's findings in a day-ahead case to the rules' inputs."""

from collections import Counter
from collections.abc import Iterator

from dasi.rules.inputs import DayAhead
from dasi.rules.products import BidKind
from dasi.rules.withholding_impact import Unexplained
from dasi.tables.monitor_findings import UNEXPLAINED, VIRTUAL_LIMITS
from market.calendar import DAY, add_months, operating_day, show_hour
from market.faults import Fault
from market.parameters.screens import VIRTUAL_LIMIT_MONTHS
from market.tables import Case


def read_findings(case: Case, offers: DayAhead) -> list[Unexplained]:
    """Return the withholding that is not explained, or raise `Refusal` with the tables' faults."""
    case.faults += _limit_faults(case, offers)
    units, found = {name: n for n, name in enumerate(offers.fleet.names)}, []
    for row in case.rows(UNEXPLAINED):
        own = [each for each in offers.capabilities if each.asset == row["asset"]]
        unit = units.get(row["asset"])
        if not own:
            case.faults.append(row.fault("asset", "this has no row in capabilities", "III.A.4.3"))
        elif unit is None or any(offers.fleet.tops[unit, each.hour, -1] <= 0 for each in own):
            message = "give it an offer in each hour, even with a maximum of 0, to price its energy"
            case.faults.append(row.fault("asset", message, "III.A.4.3"))
        else:
            for each in own:
                able = each.capacity_mw - each.outage_mw
                if able > offers.fleet.terms["eco_max_mw"][unit, each.hour]:
                    found.append(Unexplained(unit, each.hour, able, each.congested))
    case.raise_faults()
    return found


def _limit_faults(case: Case, offers: DayAhead) -> Iterator[Fault]:
    for row in case.rows(VIRTUAL_LIMITS):
        start, bid = row["start"], Counter[tuple[int, BidKind]]()
        month = add_months(start.replace(day=1), VIRTUAL_LIMIT_MONTHS.on(offers.day))
        end = min(month + (start.day - 1) * DAY, add_months(month, 1))
        for each in offers.bids:
            own = (each.participant, each.location) == (row["participant"], row["location"])
            if own and each.kind in (BidKind.INCREMENT, BidKind.DECREMENT):
                bid[each.hour, each.kind] += each.mw
        for (hour, kind), mw in sorted(bid.items()):
            if mw > row["mw"] and start <= operating_day(offers.hours[hour]) < end:
                at = show_hour(offers.hours[hour])
                message = f"its {kind}s for {at} pass this limit, whose last day is {end - DAY}"
                yield row.fault("mw", message, "III.A.11.3")
                break
