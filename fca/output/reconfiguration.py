"""A reconfiguration auction's result as JSON and as tables. Numbers are decimal strings."""

from collections.abc import Iterable
from typing import Any

from fca.rules.reconfiguration.explanations import step_reasons
from fca.rules.reconfiguration.inputs import IsoStep, Side, Step
from fca.rules.reconfiguration.results import ClearedReconfiguration, Fill
from market.positions.holders import Source
from market.positions.tables import ANNUAL
from market.reasons import Reason, reason_records
from market.rulebook import Provenance
from market.tables import csv_text
from market.units import money_text, monthly_cents, mw_text, price_text

Record = dict[str, Any]


def result_record(result: ClearedReconfiguration) -> Record:
    case = result.case
    payments = {name: monthly_cents(each.mw * each.price) for name, each in result.awards.items()}
    return {
        **Provenance(case.positions.rules).record(),
        "period": str(case.positions.period),
        "term": f"{case.month:%Y-%m}" if case.month else ANNUAL,
        "description": case.description,
        "price_cap": price_text(case.price_cap),
        "bought_mw": mw_text(result.cleared(Side.SUPPLY)),
        "shed_mw": mw_text(result.cleared(Side.DEMAND)),
        "monthly_surplus": money_text(monthly_cents(result.surplus)),
        "monthly_credits": money_text(sum(max(0, each) for each in payments.values())),
        "monthly_charges": money_text(sum(max(0, -each) for each in payments.values())),
        "zones": {
            name: {
                "price": price_text(area.price),
                "bought_mw": mw_text(area.bought),
                "shed_mw": mw_text(area.shed),
                "reasons": reason_records(area.reasons),
            }
            for name, area in result.areas.items()
        },
        "awards": {
            name: {
                "participant": case.positions.holders[name].participant,
                "zone": award.area,
                "mw": mw_text(award.mw),
                "price": price_text(award.price),
                "monthly_payment": money_text(payments[name]),
                "reasons": reason_records(award.reasons),
            }
            for name, award in result.awards.items()
        },
        "iso": {
            "bought_mw": mw_text(result.cleared(Side.DEMAND, IsoStep)),
            "released_mw": mw_text(result.cleared(Side.SUPPLY, IsoStep)),
            "steps": [
                _step_record(fill)
                | {"reasons": reason_records(step_reasons(fill, result.areas[fill.area].price))}
                for fill in result.fills
                if isinstance(fill.step, IsoStep)
            ],
        },
    }


def _step_record(fill: Fill) -> Record:
    return {
        "zone": fill.area,
        "side": str(fill.step.side),
        "price": price_text(fill.step.price),
        "mw": mw_text(fill.step.mw),
        "cleared_mw": mw_text(fill.cleared),
    }


def result_files(result: ClearedReconfiguration) -> dict[str, str]:
    record, month = result_record(result), result.case.month
    zone_keys = ["price", "bought_mw", "shed_mw"]
    award_keys = ["participant", "zone", "mw", "price", "monthly_payment"]
    zones = (
        [name, *map(record["zones"][name].get, zone_keys), _sentences(area.reasons)]
        for name, area in result.areas.items()
    )
    awards = (
        [name, *map(record["awards"][name].get, award_keys), _sentences(award.reasons)]
        for name, award in result.awards.items()
    )
    steps = sorted(
        (fill.step.resource if isinstance(fill.step, Step) else "", fill.step.price, number)
        for number, fill in enumerate(result.fills)
    )
    term = f"{month:%Y-%m}" if month else ""
    lines = (
        [name, Source.RECONFIGURATION, mw_text(award.mw), price_text(award.price), term]
        for name, award in result.awards.items()
        if award.mw
    )
    return {
        "prices.csv": csv_text(["zone", *zone_keys, "explanation"], zones),
        "awards.csv": csv_text(["resource", *award_keys, "explanation"], awards),
        "steps.csv": csv_text(
            ["resource", "zone", "side", "price", "mw", "cleared_mw"],
            ([name, *_step_record(result.fills[number]).values()] for name, _, number in steps),
        ),
        "new_obligations.csv": csv_text(["resource", "source", "mw", "price", "month"], lines),
    }


def _sentences(reasons: Iterable[Reason]) -> str:
    return " ".join(map(str, reasons))
