"""An auction as the files of a case, which read back as the same auction."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict

from market.areas import Areas
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction
from market.auction_inputs.tables.declarations import (
    BIDS,
    COMPOSITE_OFFERS,
    DEACTIVATIONS,
    DEMAND_CURVES,
    RESOURCE_COLUMNS,
    RESOURCES,
    ROUNDS,
    SETTINGS,
    ZONES,
)
from market.auction_inputs.tables.substitution import substitution_files
from market.resources import Bid, Composite, Resource
from market.tables import table_text
from market.units import Kilowatts, Price


def case_files(auction: Auction) -> dict[str, str]:
    """Return an auction as a case: the name and CSV text of each file."""
    settings = {**asdict(auction.settings), "net_icr_mw": auction.settings.net_icr}
    if auction.settings.is_prompt:
        settings["dynamic_delist_threshold"] = None
    files = {
        "settings.csv": table_text(SETTINGS, [settings]),
        **area_files(
            auction.areas,
            auction.curve,
            auction.end_prices,
            auction.carried_forward,
            auction.export_limits,
            auction.zone_curves,
        ),
        **entrant_files(auction.resources.values(), auction.bids, auction.composites),
        **substitution_files(auction.substitution),
    }
    return as_prompt(files, auction.deactivations) if auction.settings.is_prompt else files


def as_prompt(files: Mapping[str, str], notices: Mapping[str, Deactivation]) -> dict[str, str]:
    """Return a case's files with the deactivation notices in place of the rounds."""
    rows = [{"resource": name, **asdict(each)} for name, each in notices.items()]
    kept = {name: text for name, text in files.items() if name != "rounds.csv"}
    return kept | {"deactivations.csv": table_text(DEACTIVATIONS, rows)}


def area_files(
    areas: Areas,
    curve: DemandCurve | None,
    end_prices: Sequence[Price],
    carried_forward: Mapping[str, Kilowatts],
    export_limits: Mapping[str, Kilowatts],
    zone_curves: Mapping[str, DemandCurve],
) -> dict[str, str]:
    """Return the CSV text of the zones, demand curves and rounds, by file name."""
    zones = [
        {
            "zone": name,
            "kind": area.kind,
            "parent": area.parent,
            "limit_mw": area.given_limit,
            "carried_forward_mw": carried_forward.get(name, 0),
            "export_limit_mw": export_limits.get(name),
        }
        for name, area in areas.items()
    ]
    files = {"zones.csv": table_text(ZONES, zones)}
    if curve:
        curves = {areas.root.name: curve, **zone_curves}
        points = [
            {"zone": name, "mw": mw, "price": price}
            for name in areas
            if name in curves
            for mw, price in curves[name].points
        ]
        files["demand_curves.csv"] = table_text(DEMAND_CURVES, points)
    rounds = [{"round": n, "end_price": p} for n, p in enumerate(end_prices, start=1)]
    return files | {"rounds.csv": table_text(ROUNDS, rounds)}


def entrant_files(
    resources: Iterable[Resource], bids: Iterable[Bid], composites: Sequence[Composite]
) -> dict[str, str]:
    """Return the CSV text of the resources, bids and composite offers, by file name."""
    columns = RESOURCE_COLUMNS.items()
    rows = [{column: getattr(each, field) for field, column in columns} for each in resources]
    files = {
        "resources.csv": table_text(RESOURCES, rows),
        "bids.csv": table_text(BIDS, map(asdict, bids)),
    }
    if composites:
        files["composite_offers.csv"] = table_text(COMPOSITE_OFFERS, map(asdict, composites))
    return files
