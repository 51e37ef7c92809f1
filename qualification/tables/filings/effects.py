"""What a filing means for the case: the rows that it adds, and the terms that it sets."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from market.resources import BidKind, Status
from market.tables import Table
from market.units import Cents, Kilowatts
from qualification.rules.inputs import Certification
from qualification.tables.filings.content import Parsed
from qualification.tables.filings.kinds import ELECTIONS, Kind
from qualification.tables.projects import BID_COSTS, PROJECT_COSTS

Row = dict[str, Any]


class Filed(NamedTuple):
    """A filing's latest submission, with what staff have added to it."""

    kind: Kind
    resource: str
    participant: str
    content: Parsed
    in_part: Mapping[str, Any] = {}
    review: Mapping[str, Any] = {}
    reason: str = ""
    offered: Kilowatts | None = None
    """For a de-list bid, the resource's figure less any retirement, when it was submitted."""

    def first(self, section: str) -> Row:
        return next(iter(self.content[section]), {})

    def lends(self, borrower: str, mw: Kilowatts) -> bool:
        """Whether a consent to lend covers a composite offer."""
        rows = self.content["borrowers"]
        return any(row["summer_resource"] == borrower and mw <= row["mw"] for row in rows)


@dataclass
class Effects:
    """For one resource."""

    terms: Row = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))


def effects_of(filed: Mapping[Kind, Filed], qualified: Kilowatts, deposit: Cents = 0) -> Effects:
    """Return the rows and terms that one resource's filings add to the case.

    `qualified` is its figure, from which a retirement is taken.
    """
    effects = Effects()
    if Kind.PACKAGE in filed and Kind.SHOW_OF_INTEREST in filed:
        _project(effects, filed[Kind.SHOW_OF_INTEREST], filed[Kind.PACKAGE], deposit)
    if each := filed.get(Kind.CHALLENGE):
        figures = each.in_part or each.first("challenge")
        effects.rows["adjustments"].append({**figures, "reason": each.reason or "Challenged"})
    if each := filed.get(Kind.RETIREMENT):
        retiring = limited(each, each.first("retirement")["mw"])
        qualified = max(0, qualified - retiring)
        effects.rows["bids"].append({"kind": BidKind.RETIREMENT, "price": None, "mw": qualified})
    if each := filed.get(Kind.DE_LIST):
        _de_list(effects, each, qualified)
    if each := filed.get(Kind.SELF_SUPPLY):
        effects.terms["self_supply_mw"] = limited(each, each.first("self_supply")["mw"])
        effects.terms["load_entity"] = each.first("self_supply")["load_entity"]
    if each := filed.get(Kind.COMPOSITE):
        effects.rows["composite_offers"] += each.content["lenders"]
    resource = next(iter(filed.values())).resource if filed else ""
    for name, rows in effects.rows.items():
        effects.rows[name] = [{**row, "resource": resource} for row in rows]
    return effects


def limited(filed: Filed, mw: Kilowatts) -> Kilowatts:
    """Return a filing's MW, cut to what was accepted if it was accepted in part."""
    return int(min(mw, filed.in_part.get("accepted_mw", mw)))


def _project(effects: Effects, interest: Filed, package: Filed, deposit: Cents) -> None:
    described, elections = interest.first("interest"), package.first("elections")
    effects.terms |= {
        "resource": package.resource,
        "participant": package.participant,
        "status": Status.NEW,
        "qualified_mw": None,
        **{name: described[name] for name in ("name", "type", "zone")},
        **{name: elections[name] for name in ELECTIONS if elections},
    }
    review = package.review
    project = {**package.first("project"), **package.in_part, "deposit": deposit}
    project |= {name: review[name] for name in ("documented", "no_incentive") if review}
    if not review.get("certified", True):
        project["certification"] = Certification.NONE
    effects.rows["projects"].append(project)
    effects.rows["milestones"] += package.content["milestones"]
    costs = _reviewed_costs(package, PROJECT_COSTS)
    if all(column.may_be_blank or column.name in costs for column in PROJECT_COSTS.columns[1:]):
        effects.rows["project_costs"].append(costs)


def _reviewed_costs(filed: Filed, table: Table) -> Row:
    """The costs that were filed, with the monitor's in their place."""
    entered = {c.name: filed.review.get(c.name) for c in table.columns}
    return filed.first(table.name) | {name: v for name, v in entered.items() if v is not None}


def _de_list(effects: Effects, filed: Filed, offered: Kilowatts) -> None:
    least = offered - limited(filed, offered)
    for pair in sorted(filed.content["pairs"], key=lambda pair: -pair["mw"]):
        effects.rows["bids"].append(
            {**pair, "kind": BidKind(pair["kind"]), "mw": max(pair["mw"], least)}
        )
        if least and pair["mw"] <= least:
            break
    if elections := filed.first("elections"):
        effects.terms["rationable"] = elections["rationable"]
    if costs := _reviewed_costs(filed, BID_COSTS):
        effects.rows["bid_costs"].append(
            {"costs_for_mw": priced_mw(filed, offered) or None, **costs}
        )


def priced_mw(filed: Filed, offered: Kilowatts = 0) -> Kilowatts:
    """What a de-list bid's priced pairs withdrew as filed: from its own `offered`, if known."""
    total, offered = 0, offered if filed.offered is None else filed.offered
    for pair in sorted(filed.content["pairs"], key=lambda p: (-p["mw"], p["price"] is not None)):
        left = min(offered, pair["mw"])
        if pair["price"] is not None:
            total += offered - left
        offered = left
    return total
