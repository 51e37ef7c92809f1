"""A concluded auction's stored result, read back as the rules' values."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from fca.models import Auction
from fca.output.records import result_record
from fca.rules.results import (
    AreaResult,
    AuctionResult,
    Award,
    Basis,
    Outcome,
    Portion,
    PortionKind,
    Pricing,
    Round,
    Unproved,
)
from fca.rules.substitution_results import SubstitutionAward, SubstitutionPrice, SubstitutionResult
from market.reasons import Reason
from market.resources import Condition
from market.units import MONEY_PLACES, PRICE_PLACES, mw, price, to_fixed
from registry.verification import Change, record_changes

Record = Mapping[str, Any]


def stored_record(auction: Auction) -> dict[str, Any]:
    """Return what `fcm clear_auction --json` gave when the auction concluded."""
    record = {key: value for key, value in auction.result.record.items() if key != "zone_order"}
    return record | {"awards": dict(auction.awards.values_list("resource__code", "record"))}


def result_changes(record: Record, replayed: AuctionResult) -> list[Change]:
    """Return the stored figures that a replay does not give: totals, zones, awards and rounds."""
    again = result_record(replayed)
    # An award's rate and MW say what its portions would.
    awards = {
        name: {key: value for key, value in each.items() if key != "portions"}
        for name, each in record["awards"].items()
    }
    parts = {"zones": record["zones"], "awards": awards, "rounds": record["rounds"]}
    totals = {key: value for key, value in record.items() if key not in parts}
    return [
        change
        for stored in (totals, *({name: part} for name, part in parts.items()))
        for change in record_changes(stored, again)
    ] or list(record_changes(record, again))


def as_stored(replayed: AuctionResult, record: Record) -> AuctionResult:
    """Return a replay with the stored figures and reasons in place of its own.

    A stored result stands even where a rule has since been corrected. The replay supplies only
    what is not stored: the inputs, and the supply curves that are charted.
    """
    return replace(
        replayed,
        rounds=[_round(each) for each in record["rounds"]] or replayed.rounds,
        areas={name: _area(each, record["zones"][name]) for name, each in replayed.areas.items()},
        awards={name: _award(a, record["awards"][name]) for name, a in replayed.awards.items()},
        counted=mw(record["counted_mw"]),
        surplus=Fraction(to_fixed(record["monthly_surplus"], PRICE_PLACES)),
        unproved=_unproved(record),
        substitution=_substitution(replayed, record) if "substitution" in record else None,
    )


def _substitution(replayed: AuctionResult, record: Record) -> SubstitutionResult:
    def reasons(each: Record) -> tuple[Reason, ...]:
        return tuple(Reason(**reason) for reason in each["reasons"])

    totals = record["substitution"]
    prices = {
        name: SubstitutionPrice(
            None if each["price"] is None else price(each["price"]),
            mw(each["shed_mw"]),
            mw(each["acquired_mw"]),
            reasons(each),
        )
        for name in replayed.areas
        for each in [totals["zones"][name]]
    }
    awards = {
        name: SubstitutionAward(
            reasons(each),
            mw(each["mw"]),
            mw(each["winter_mw"]),
            price(each["rate"]),
            price(each["make_whole_rate"]),
        )
        for name in sorted(record["awards"])
        if (each := record["awards"][name].get("substitution"))
    }
    return SubstitutionResult(prices, awards, to_fixed(totals["monthly_surplus"], PRICE_PLACES))


def _unproved(record: Record) -> Unproved | None:
    if "unproved" not in record:
        return None
    return Unproved(to_fixed(record["monthly_gap"], MONEY_PLACES), record["unproved"])


def _round(record: Record) -> Round:
    return Round(
        number=int(record["round"]),
        start_price=price(record["start_price"]),
        end_price=price(record["end_price"]),
        supply=mw(record["supply_mw"]),
        demand=mw(record["demand_mw"]),
        area_excess={name: mw(each) for name, each in record["zone_excess_mw"].items()},
        demand_resources={kind: mw(each) for kind, each in record["demand_resources_mw"].items()},
        closed=tuple(record["closed"]),
    )


def _area(replayed: AreaResult, record: Record) -> AreaResult:
    *findings, reason = (Reason(**each) for each in record["reasons"])
    basis, penalty_rate = Basis(record["price_basis"]), record["penalty_rate"]
    return replace(
        replayed,
        terms=replace(
            replayed.terms,
            pricing=Pricing(price(record["price"]), basis, reason, tuple(record["set_by"])),
            new_rate=price(record["new_rate"]),
            existing_rate=price(record["existing_rate"]),
            condition=Condition(record["condition"]),
            penalty_rate=None if penalty_rate is None else price(penalty_rate),
            findings=tuple(findings),
        ),
        closed_in=int(record["closed_in_round"]),
        cleared=mw(record["cleared_mw"]),
        counted=mw(record["counted_mw"]),
        shortfall=mw(record["shortfall_mw"]),
        monthly_payment=to_fixed(record["monthly_payment"], MONEY_PLACES),
    )


def _award(replayed: Award, record: Record) -> Award:
    return replace(
        replayed,
        cso=mw(record["cso_mw"]),
        winter_cso=mw(record["winter_cso_mw"]),
        portions=tuple(
            Portion(PortionKind(each["kind"]), mw(each["mw"]), price(each["rate"]))
            for each in record["portions"]
        ),
        outcome=Outcome(record["outcome"]),
        reasons=tuple(Reason(**each) for each in record["reasons"]),
    )
