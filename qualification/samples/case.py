"""A synthetic case's rows, made so that each resource qualifies near its size in an auction."""

from collections import defaultdict
from dataclasses import asdict
from datetime import date
from random import Random
from typing import Any

from market.auction_inputs.inputs import Auction
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.auction_inputs.tables.writing import area_files
from market.calendar import Season, period_start
from market.parameters import qualification as parameters
from market.resources import Resource, ResourceType
from market.tables import table_text
from market.units import Kilowatts, mw
from qualification.rules.inputs import AuditKind, Technology
from qualification.tables import TABLES

NET_ICR = mw(34_200)
"""For a demand curve that starts to fall at `_KNEE`."""
_KNEE = mw(33_100)
_PER_THOUSAND = (0, 12, -15, 6, -8)
"""How ratings differ from year to year, in thousandths. The median is zero."""


class Draft:
    def __init__(self, auction: Auction, random: Random, **settings: Any) -> None:
        assert auction.curve
        self.auction, self.random = auction, random
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        net_icr = NET_ICR * auction.curve.points[0][0] // _KNEE
        self.settings = {**asdict(auction.settings), "net_icr_mw": net_icr, **settings}
        if auction.settings.is_prompt:
            self.settings["dynamic_delist_threshold"] = None
        self.first_day = period_start(self.settings["period"])

    def files(self) -> dict[str, str]:
        auction, rows = self.auction, {**self.rows, "settings": [self.settings]}
        curves = auction.zone_curves
        return area_files(auction.areas, auction.curve, auction.end_prices, {}, {}, curves) | {
            f"{table.name}.csv": table_text(table, rows[table.name])
            for table in TABLES
            if rows.get(table.name)
        }

    def add(self, table: str, resource: Resource, **cells: Any) -> None:
        self.rows[table].append({"resource": resource.name, **cells})

    def add_resource(self, resource: Resource) -> None:
        row = {column: getattr(resource, field) for field, column in RESOURCE_COLUMNS.items()}
        computed = dict.fromkeys(RESOURCE_COLUMNS[name] for name in _COMPUTED)
        self.rows["resources"].append(row | computed)

    def add_record(self, resource: Resource, years: range) -> None:
        """Add an import's contract, or any other resource's seasonal ratings."""
        if resource.type is ResourceType.IMPORT:
            self.add(
                "import_contracts",
                resource,
                contract=f"Synthetic contract {resource.name}",
                mw=resource.qualified,
                start=date(years[0], 6, 1),
                end=period_start(self.first_day.year + 5),
                grandfathered=resource.grandfathered,
            )
            return
        for season, year, rating in self._ratings(resource, years):
            self.add("ratings", resource, season=season, year=year, mw=rating)

    def add_audits(self, resource: Resource, years: range) -> None:
        technology = self.random.choice(list(Technology))
        for season, year, rating in self._ratings(resource, years):
            month, degrees = (7, 88) if season is Season.SUMMER else (1, 20)
            self.add(
                "audits",
                resource,
                kind=AuditKind.SEASONAL,
                season=season,
                held_on=date(year, month, self.random.randint(5, 28)),
                mw=rating,
                technology=technology,
                hours=2,
                temperature_f=degrees + self.random.randint(-8, 8),
            )

    def _ratings(self, resource: Resource, years: range) -> list[tuple[Season, int, Kilowatts]]:
        summer = resource.qualified
        if resource.type.is_demand:
            summer = -(-summer // parameters.AVOIDED_LOSS_FACTOR.on(self.first_day))
        winter = resource.winter_qualified or summer * self.random.randint(102, 115) // 100
        ratings = [
            (season, year, size * (1000 + change) // 1000)
            for season, size in ((Season.SUMMER, summer), (Season.WINTER, winter))
            for year, change in zip(years, _PER_THOUSAND, strict=False)
        ]
        if len(years) > 2 and self.random.random() < 0.02:  # a bad last winter
            season, year, rating = ratings.pop()
            ratings.append((season, year, rating * 2 // 3))
        return ratings


_COMPUTED = ("qualified", "winter_qualified", "offer_floor", "offer_cap")
