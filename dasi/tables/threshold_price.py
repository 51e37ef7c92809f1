"""A case's Demand Reduction Threshold Price: as it is stated, or from last year's offers."""

from dasi.rules.threshold_price import historic_threshold, threshold_price
from dasi.tables.declarations import HISTORIC_OFFERS, THRESHOLD_TERMS
from market.faults import Fault
from market.grid.terms import LMP_PLACES
from market.tables import Case
from market.units import fixed_text

_RULE = "III.1.10.1A(f)"


def read_threshold_price(case: Case) -> int | None:
    """Return the price, if the case has one. Faults, and any working, are added to the case."""
    stated: int | None = case.settings["demand_reduction_threshold"]
    blocks, terms = case.rows(HISTORIC_OFFERS), case.rows(THRESHOLD_TERMS)
    if stated is not None or not (blocks or terms):
        return stated
    if len(terms) != 1:
        case.faults.append(Fault("historic_offers needs one row here", THRESHOLD_TERMS.name))
        return None
    (row,) = terms
    try:
        pairs = ((each["price"], each["mw"]) for each in blocks)
        historic = historic_threshold(pairs, row["sample_from"], row["sample_to"])
    except ValueError as error:
        case.faults.append(row.fault("sample_from", str(error), _RULE))
        return None
    then, now = (min(row[f"gas_{when}"], row[f"oil_{when}"]) for when in ("then", "now"))
    found = threshold_price(historic, then, now)
    price, was, new, old = (fixed_text(n, LMP_PLACES) for n in (found, historic, now, then))
    message = f"the Demand Reduction Threshold Price is ${price}: ${was} times {new} / {old}"
    case.warnings.append(Fault(message, THRESHOLD_TERMS.name, rule=_RULE))
    return found
