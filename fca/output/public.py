"""The published figures as a page's tables and charts. No chart here has a supply curve."""

from collections.abc import Mapping, Sequence
from typing import Any

from fca.output.charts import draw_demand
from fca.output.wording import AREA_KINDS, CONDITIONS, RESOURCE_TYPES, round_money, whole_mw
from market.areas import AreaKind
from market.auction_inputs.demand import DemandCurve
from market.units import MONEY_PLACES, Price, mw, price, show_price, to_fixed
from registry.pages.charts import Chart

Figures = Mapping[str, Any]


def public_context(
    result: Figures,
    rounds: Sequence[tuple[int, Price, Price, Figures]],
    points: Sequence[Sequence[int]],
    zone_curves: Mapping[str, DemandCurve],
) -> dict[str, Any]:
    start, curve = price(result["starting_price"]), DemandCurve((q, p) for q, p in points)
    rows = [round_row(*each) for each in rounds]
    system, *inner = areas = [_area(name, zone) for name, zone in result["zones"].items()]

    supplies = [
        (row["number"], (curve.demand(row["end"]) + row["excess"], row["end"]))
        for row in rows
        if row["number"] < system["closed_in"]
    ]
    quantities = [system["counted"], *(q for q, _ in curve.points), *(q for _, (q, _) in supplies)]
    chart = _chart(system, quantities, start, 1040, 420)
    draw_demand(chart, curve)
    for number, point in supplies:
        chart.mark("round", f"Round {number}", point)
    for area in inner:
        if own := zone_curves.get(area["name"]):
            parent = result["zones"][area["name"]]["parent"]
            demand = own.added_to(price(result["zones"][parent]["price"]))
            quantities = [area["counted"], *(q for q, _ in demand.points)]
            draw_demand(_chart(area, quantities, start, 520, 240), demand, parent)
            continue
        label = "Requirement" if area["has_floor"] else "Limit"
        quantities = [area["counted"], area["limit"] * 9 // 10, area["limit"] * 11 // 10]
        _chart(area, quantities, start, 520, 240).line(
            "demand", label, [(area["limit"], start), (area["limit"], 0)]
        )
    return {
        "unproved": result.get("unproved"),
        "system": system,
        "inner_areas": inner,
        "areas": areas,
        "rounds": rows,
        "starting_price": start,
        "cleared": whole_mw(mw(result["cleared_mw"])),
        "cost": round_money(to_fixed(result["annual_payment"], MONEY_PLACES)),
    }


def _area(name: str, zone: Figures) -> dict[str, Any]:
    return {
        "name": name,
        "kind": AREA_KINDS[zone["kind"]] + f" in {zone['parent']}" if zone["parent"] else "",
        "has_floor": zone["kind"] == AreaKind.IMPORT_CONSTRAINED,
        "condition": CONDITIONS[zone["condition"]],
        "closed_in": int(zone["closed_in_round"]),
        "limit": mw(zone["limit_mw"] or 0),
        **{key: price(zone[key]) for key in ("price", "new_rate", "existing_rate")},
        **{key: mw(zone[f"{key}_mw"]) for key in ("cleared", "counted", "shortfall")},
    }


def round_row(number: int, start: Price, end: Price, figures: Figures) -> dict[str, Any]:
    """Return a round's published figures, as pages show them."""
    return {
        "number": number,
        "start": start,
        "end": end,
        "excess": None if figures["excess_mw"] is None else mw(figures["excess_mw"]),
        "zones": [(name, mw(each)) for name, each in sorted(figures["zone_excess_mw"].items())],
        "demand": [
            (RESOURCE_TYPES[kind], mw(each))
            for kind, each in sorted(figures["demand_resources_mw"].items())
        ],
        "closed": figures["closed"],
    }


def _chart(
    area: dict[str, Any], quantities: Sequence[int], start: Price, width: int, height: int
) -> Chart:
    cleared = f"{whole_mw(area['counted'])} MW at {show_price(area['price'])}"
    chart = area["chart"] = Chart(
        f"{area['name']}: {cleared}", (min(quantities), max(quantities)), start, width, height
    )
    chart.line("price", "Price", [(quantity, area["price"]) for quantity in chart.quantities])
    chart.mark("cleared", cleared, (area["counted"], area["price"]), has_supply=False)
    return chart
