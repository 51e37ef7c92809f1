"""The result as plain records. The JSON and the result tables are two views of the same ones."""

from collections.abc import Mapping, Sequence
from typing import Any

from fca.output.substitution import substitution_award_record, substitution_record
from fca.rules.results import AreaResult, AuctionResult, Award, Round
from market.parameters.settlement import ZONES_MERGE
from market.positions.final_zones import final_zones
from market.reasons import Reason, reason_records
from market.rulebook import Provenance
from market.tables import csv_text
from market.units import money_text, monthly_cents, mw_text, price_text

Record = dict[str, Any]


def result_record(result: AuctionResult) -> Record:
    record: Record = {
        **brief_record(result),
        "awards": {name: award_record(award) for name, award in result.awards.items()},
    }
    if result.substitution:
        record["substitution"] = substitution_record(result.substitution)
        for name, award in result.substitution.awards.items():
            own = substitution_award_record(award, result.awards[name].cso)
            record["awards"][name]["substitution"] = own
    return record


def brief_record(result: AuctionResult) -> Record:
    return {
        **summary_record(result),
        "rounds": [round_record(each) for each in result.clock_rounds],
        "zones": {name: area_record(area) for name, area in result.areas.items()},
    }


def summary_record(result: AuctionResult) -> Record:
    settings = result.auction.settings
    record = {
        **Provenance(settings.rules).record(),
        "period": str(settings.period),
        "starting_price": price_text(settings.starting_price),
        "cleared_mw": mw_text(result.total_cso),
        "counted_mw": mw_text(result.counted),
        "monthly_payment": money_text(result.monthly_payment),
        "annual_payment": money_text(result.annual_payment),
        "monthly_surplus": money_text(monthly_cents(result.surplus)),
    }
    if result.unproved:
        record |= {"unproved": result.unproved.text, "monthly_gap": money_text(result.unproved.gap)}
    return record


def unproved_label(record: Mapping[str, Any]) -> Record:
    """Return the keys that label a result's record as unproved. A proved one has none."""
    return {key: record[key] for key in ("monthly_gap", "unproved") if key in record}


def round_record(each: Round) -> Record:
    return {
        "round": str(each.number),
        "start_price": price_text(each.start_price),
        "end_price": price_text(each.end_price),
        "supply_mw": mw_text(each.supply),
        "demand_mw": mw_text(each.demand),
        "excess_mw": mw_text(each.excess),
        "zone_excess_mw": {name: mw_text(mw) for name, mw in each.area_excess.items()},
        "demand_resources_mw": {
            str(kind): mw_text(mw) for kind, mw in each.demand_resources.items()
        },
        "closed": list(each.closed),
    }


def area_record(result: AreaResult) -> Record:
    area, terms = result.area, result.terms
    return {
        "kind": str(area.kind),
        "parent": area.parent,
        "limit_mw": None if area.given_limit is None else mw_text(area.limit),
        "price": price_text(result.price),
        "cleared_mw": mw_text(result.cleared),
        "counted_mw": mw_text(result.counted),
        "condition": str(terms.condition),
        "new_rate": price_text(terms.new_rate),
        "existing_rate": price_text(terms.existing_rate),
        "penalty_rate": None if terms.penalty_rate is None else price_text(terms.penalty_rate),
        "shortfall_mw": mw_text(result.shortfall),
        "closed_in_round": str(result.closed_in),
        "monthly_payment": money_text(result.monthly_payment),
        "price_basis": str(terms.pricing.basis),
        "set_by": list(terms.pricing.set_by),
        "reasons": reason_records(terms.reasons),
    }


def award_record(award: Award) -> Record:
    resource = award.resource
    return {
        "name": resource.label,
        "participant": resource.participant,
        "zone": resource.zone,
        "type": str(resource.type),
        "status": str(resource.status),
        "qualified_mw": mw_text(resource.qualified),
        "cso_mw": mw_text(award.cso),
        "winter_cso_mw": mw_text(award.winter_cso),
        "rate": price_text(award.rate),
        "monthly_payment": money_text(award.monthly_payment),
        "periods": str(resource.price_lock_periods if award.cso else 0),
        "outcome": str(award.outcome),
        "portions": [
            {"kind": str(kind), "mw": mw_text(mw), "rate": price_text(rate)}
            for kind, mw, rate in award.portions
        ],
        "reasons": reason_records(award.reasons),
    }


def merged_zones(result: AuctionResult) -> dict[str, str]:
    """Return the final zone of each modeled zone that is merged into one (III.13.2.3.4(a))."""
    if not ZONES_MERGE.on(result.auction.settings.first_day):
        return {}
    prices = {name: area.price for name, area in result.areas.items()}
    final = final_zones(result.auction.areas, prices)
    return {name: into for name, into in final.items() if name != into}


def result_files(result: AuctionResult) -> dict[str, str]:
    """Each result table's file name and text."""
    record = result_record(result)
    awards = keyed("resource", record["awards"])
    portions = [
        [award["resource"], *portion.values()]
        for award in awards
        for portion in award.pop("portions")
    ]
    substitution = _substitution_files(record, awards) if result.substitution else {}
    awards = [award | unproved_label(record) for award in awards]
    merged = [list(pair) for pair in merged_zones(result).items()]
    curves = [
        [name, price_text(price), mw_text(supply)]
        for name, area in result.areas.items()
        for price, supply in area.steps
    ]
    return {
        "summary.csv": csv_text(["name", "value"], list(summary_record(result).items())),
        "round_results.csv": records_text(record["rounds"], ["round"]),
        "zone_results.csv": records_text(keyed("zone", record["zones"])),
        "awards.csv": records_text(awards, ["resource"]),
        "award_portions.csv": csv_text(["resource", "kind", "mw", "rate"], portions),
        "supply_curves.csv": csv_text(["zone", "price", "supply_mw"], curves),
        **({"merged_zones.csv": csv_text(["zone", "final_zone"], merged)} if merged else {}),
        **substitution,
    }


def _substitution_files(record: Record, awards: Sequence[Record]) -> dict[str, str]:
    """Return the substitution auction's tables, and take its part out of each award."""
    rows = [
        {key: award[key] for key in ("resource", "participant", "zone")} | award.pop("substitution")
        for award in awards
        if "substitution" in award
    ]
    return {
        "substitution_prices.csv": records_text(keyed("zone", record["substitution"]["zones"])),
        "substitution_awards.csv": records_text(rows),
    }


def keyed(column: str, records: Mapping[str, Record]) -> list[Record]:
    return [{column: key, **record} for key, record in records.items()]


def records_text(records: Sequence[Record], if_empty: Sequence[str] = ()) -> str:
    """Records as CSV. A nested object becomes a column for each key, and a list one cell."""
    rows = []
    for record in records:
        row: Record = {}
        for key, value in record.items():
            if isinstance(value, dict):
                row |= {f"{key}.{inner}": cell for inner, cell in value.items()}
            elif key == "reasons":
                row[key] = " ".join(str(Reason(**reason)) for reason in value)
            else:
                row[key] = "; ".join(value) if isinstance(value, list) else value
        rows.append(row)
    header = list(dict.fromkeys(key for row in rows for key in row)) or if_empty
    return csv_text(header, ([row.get(key) or "" for key in header] for row in rows))
