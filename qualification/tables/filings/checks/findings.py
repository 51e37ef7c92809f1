"""Checks of the costs that the monitor enters in its review of a package or a de-list bid."""

from collections.abc import Iterator, Mapping
from typing import Any

from market.faults import Fault
from market.tables.columns import MONEY
from market.units import Kilowatts, show_mw
from qualification.rules.projects import cost_size_fault
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind


def finding_faults(filed: Filed, terms: Mapping[str, Any], whole: Kilowatts) -> Iterator[Fault]:
    """Yield faults unless the monitor's costs are complete, and all for one capacity.

    `whole` is the capacity that was filed.
    """
    name = "project_costs" if filed.kind is Kind.PACKAGE else "bid_costs"
    (columns,) = (each.table.columns for each in filed.kind.form.sections if each.name == name)
    costs, size = filed.first(name), terms["costs_for_mw"]
    entered = [column for column in columns if terms[column.name] is not None]
    blank = [column for column in columns if column not in entered]

    if fault := cost_size_fault(size, whole):
        yield fault
    if size is None and filed.in_part and any(column.kind == MONEY for column in entered):
        message = (
            f"only {show_mw(filed.in_part['accepted_mw'])} is accepted, so give the capacity that "
            f"your amounts are for: that part, or all {show_mw(whole)}"
        )
        yield Fault(message, "terms", column="costs_for_mw")
    for column in blank:
        if size and size < whole and column.kind == MONEY and costs.get(column.name):
            message = f"give this too for the {show_mw(size)}, since what was filed is the whole's"
            yield Fault(message, "terms", column=column.name)
        elif (entered or size) and not costs and not column.may_be_blank:
            yield Fault("no costs were filed, so this is needed too", "terms", column=column.name)
