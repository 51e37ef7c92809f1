"""A result as files: the auction's case, and beside it the reasons."""

from market.auction_inputs.tables.writing import area_files, as_prompt, entrant_files
from market.tables import csv_text
from market.units import mw_text, price_text
from qualification.rules.results import QualificationResult
from qualification.tables.declarations import price_names


def result_files(result: QualificationResult) -> dict[str, str]:
    case, settings = result.case, result.case.settings
    values = {"period": str(settings.period), "net_icr_mw": mw_text(settings.net_icr)}
    if prices := settings.auction:
        for name in price_names(settings.rules):
            values[name] = price_text(getattr(prices, name))
    if settings.description:
        values["description"] = settings.description
    values["rules"] = settings.rules
    files = {
        "settings.csv": csv_text(["name", "value"], values.items()),
        **area_files(
            case.areas,
            case.curve,
            case.end_prices,
            case.carried_forward,
            case.export_limits,
            case.zone_curves,
        ),
        **entrant_files(result.entrants.values(), result.bids, result.composites),
        "determinations.csv": _determinations(result),
        "pivotal_suppliers.csv": _suppliers(result),
    }
    # One left from an earlier run in the same folder would be read with these.
    files.setdefault("composite_offers.csv", csv_text(["resource", "winter_resource", "mw"], ()))
    return as_prompt(files, result.deactivations) if settings.is_prompt else files


def _determinations(result: QualificationResult) -> str:
    header = ["resource", "participant", "summer_mw", "winter_mw", "qualified_mw", "explanation"]
    return csv_text(
        header,
        (
            [
                name,
                result.case.resources[name].participant,
                *map(mw_text, (figure.summer, figure.winter, figure.qualified)),
                " ".join(map(str, result.reasons_for(name))),
            ]
            for name, figure in result.figures.items()
        ),
    )


def _suppliers(result: QualificationResult) -> str:
    return csv_text(
        ["zone", "supplier", "capacity_mw", "ability_without_mw", "requirement_mw", "pivotal"],
        (
            [
                zone,
                each.supplier,
                *map(mw_text, (each.capacity, each.ability_without, test.requirement)),
                "yes" if each.pivotal_resources else "no",
            ]
            for zone, test in result.pivotal.items()
            for each in test.suppliers
        ),
    )
