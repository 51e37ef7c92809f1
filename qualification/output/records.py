"""A result as JSON. Numbers are decimal strings. The pages and the stored run show this record."""

from collections.abc import Iterable
from typing import Any

from market.reasons import reason_records
from market.resources import Bid
from market.rulebook import Provenance
from market.units import Price, fixed_text, money_text, mw_text, price_text, round_half_away
from qualification.rules.results import (
    BidReview,
    CashFlow,
    OfferReview,
    PivotalTest,
    Portfolio,
    QualificationResult,
    RetirementTest,
)

Record = dict[str, Any]
_FACTOR_PLACES = 6


def result_record(result: QualificationResult) -> Record:
    case = result.case
    pivotal = {
        name
        for test in result.pivotal.values()
        for each in test.suppliers
        for name in each.pivotal_resources
    }
    return {
        **Provenance(case.settings.rules).record(),
        "period": str(case.settings.period),
        "description": case.settings.description,
        "qualified_mw": mw_text(sum(each.qualified for each in result.figures.values())),
        "resources": {
            name: {
                "name": resource.label,
                "participant": resource.participant,
                "zone": resource.zone,
                "type": str(resource.type),
                "status": str(resource.status),
                "summer_mw": mw_text(figure.summer),
                "winter_mw": mw_text(figure.winter),
                "qualified_mw": mw_text(figure.qualified),
                "self_supply_mw": mw_text(entrant.self_supply if entrant else 0),
                "significant_decrease": figure.significant_decrease,
                "pivotal": name in pivotal,
                "reasons": reason_records(figure.reasons),
            }
            for name, figure in result.figures.items()
            for resource, entrant in [(case.resources[name], result.entrants.get(name))]
        },
        "pivotal": {zone: result.pivotal_participants(zone) for zone in result.pivotal},
        "pivotal_tests": {zone: _pivotal(test) for zone, test in result.pivotal.items()},
        "offers": {name: offer_record(each) for name, each in result.offers.items()},
        "bids": {name: bid_record(each) for name, each in result.bid_reviews.items()},
        "retirements": {name: _retirement(each) for name, each in result.retirements.items()},
        "warnings": reason_records(result.warnings),
    }


def offer_record(review: OfferReview) -> Record:
    return {
        "finding": str(review.finding),
        "offer_floor": _price(review.floor),
        "offer_cap": _price(review.cap),
        "cash_flow": _cash_flow(review.cash_flow) if review.cash_flow else None,
        "reasons": reason_records(review.reasons),
    }


def bid_record(review: BidReview) -> Record:
    return {
        "submitted": _pairs(review.submitted),
        "accepted": _pairs(review.accepted),
        "monitor_price": _price(review.monitor_price),
        "mitigated": review.mitigated,
        "reasons": reason_records(review.reasons),
    }


def _price(value: Price | None) -> str | None:
    return None if value is None else price_text(value)


def _pairs(bids: Iterable[Bid]) -> list[Record]:
    return [
        {
            "kind": str(bid.kind),
            "price": price_text(bid.price) if bid.kind.has_price else None,
            "mw": mw_text(bid.mw),
            "interface": bid.interface,
        }
        for bid in bids
    ]


def _cash_flow(flow: CashFlow) -> Record:
    years = []
    for each in flow.years:
        money = each._asdict()
        year, factor = money.pop("year"), money.pop("discount_factor")
        years.append(
            {
                "year": str(year),
                **{name: money_text(cents) for name, cents in money.items()},
                "discount_factor": fixed_text(
                    round_half_away(factor * 10**_FACTOR_PLACES), _FACTOR_PLACES
                ),
            }
        )
    return {
        "price": price_text(flow.price),
        "annual_contribution": money_text(flow.annual_contribution),
        "years": years,
    }


def _pivotal(test: PivotalTest) -> Record:
    return {
        "is_system": test.is_system,
        "requirement_mw": mw_text(test.requirement),
        "ability_mw": mw_text(test.ability),
        "suppliers": [
            {
                "supplier": each.supplier,
                "capacity_mw": mw_text(each.capacity),
                "ability_without_mw": mw_text(each.ability_without),
                "pivotal": bool(each.pivotal_resources),
            }
            for each in sorted(test.suppliers, key=lambda e: (e.ability_without, -e.capacity))
        ],
    }


def _retirement(test: RetirementTest) -> Record:
    def portfolio(each: Portfolio) -> Record:
        return {
            "capacity_mw": mw_text(each.capacity),
            "prices": {zone: price_text(price) for zone, price in each.prices.items()},
            "annual_revenue": money_text(each.annual_revenue),
        }

    return {
        "resources": list(test.resources),
        "staying": portfolio(test.staying),
        "retiring": portfolio(test.retiring),
        "portfolio_benefit": test.has_benefit,
        "reasons": reason_records([test.reason]),
    }
