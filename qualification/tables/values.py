"""Typed rows as the rules' values. A file and a form both come through here."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

from market.auction_inputs.inputs import Settings as AuctionSettings
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.calendar import auction_date, period_start, prompt_auction_date
from market.parameters import qualification as parameters
from market.resources import Bid, Resource
from market.rulebook import AUCTIONS, PROMPT_AUCTION
from market.units import Kilowatts
from qualification.rules.audit_conduct import Readings
from qualification.rules.de_listing import starting_price
from qualification.rules.inputs import BidCosts, Project, ProjectCosts, Settings
from qualification.tables.declarations import FACTOR_PLACES, price_names
from qualification.tables.projects import RATE_PLACES

Values = Mapping[str, Any]


def settings_of(row: Values) -> Settings:
    period, factor = row["period"], row["avoided_loss_factor"]
    is_prompt = PROMPT_AUCTION in AUCTIONS.named(row["rules"]).parts
    auction = None
    if all(row[name] is not None for name in price_names(row["rules"])):
        auction = AuctionSettings(
            period,
            row["cone"],
            row["net_cone"],
            row["dynamic_delist_threshold"] or 0,
            row["net_icr_mw"],
            row["description"],
            rules=row["rules"],
        )
    return Settings(
        period,
        row["net_icr_mw"],
        row["as_of"] or (prompt_auction_date if is_prompt else auction_date)(period),
        Fraction(factor, 10**FACTOR_PLACES)
        if factor
        else parameters.AVOIDED_LOSS_FACTOR.on(period_start(period)),
        row["renewable_carried_mw"],
        auction,
        row["description"],
        row["rules"],
    )


def resource_of(row: Values, qualified: Kilowatts) -> Resource:
    terms = {field: row[column] for field, column in RESOURCE_COLUMNS.items() if column in row}
    terms["qualified"] = qualified
    return Resource(**terms)


def bid_of(row: Values, settings: Settings) -> Bid:
    price = row["price"] if row["kind"].has_price else starting_price(settings)
    retained = row.get("needed_for_reliability", False)
    return Bid(row["resource"], row["kind"], price, row["mw"], retained, row.get("interface"))


def project_of(row: Values, milestones: Iterable[Values]) -> Project:
    due = {each["milestone"]: each["due"] for each in milestones}
    return Project(**_taken(Project, row), milestones=due)


def project_costs_of(row: Values) -> ProjectCosts:
    taken = _taken(ProjectCosts, row)
    rates: dict[str, Any] = {
        n: Fraction(v, 10**RATE_PLACES) for n, v in taken.items() if n.endswith("_rate")
    }
    return ProjectCosts(**taken | rates)


def bid_costs_of(row: Values) -> BidCosts:
    return BidCosts(**_taken(BidCosts, row))


def _taken(shape: Any, row: Values) -> dict[str, Any]:
    return {each.name: row[each.name] for each in fields(shape) if each.name in row}


def readings_of(rows: Iterable[Values]) -> Readings:
    return {(row["resource"], row["asset"], row["start"]): row["mw"] for row in rows}
