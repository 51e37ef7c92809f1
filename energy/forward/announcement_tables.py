"""The history and forecasts from which an auction's requirements and heat rate are worked out."""

from collections import defaultdict
from datetime import date
from fractions import Fraction

from energy.rules.forward import announcement as rules
from energy.rules.forward.terms import SYSTEM, Zone
from energy.rules.peak import on_peak
from market.calendar import day_hours, is_on_the_hour, operating_day
from market.faults import Fault
from market.grid.tables import HOUR_START, LMP
from market.grid.terms import LMP_PLACES
from market.reasons import Reason
from market.tables import Case, Choice, Column, Date, Fixed, Name, Table
from market.tables.columns import optional
from market.units import MW_PLACES

_MOST = 50_000 * 10**MW_PLACES
MW = Fixed(MW_PLACES, 0, _MOST, unit="MW")
RESERVE_ZONE = Column("reserve_zone", Name(), "The Reserve Zone.")
_PLACES = 4
_FUEL = Fixed(_PLACES, 1, 10**7)

SETTING_COLUMNS = (
    optional("first_contingency_mw", MW, "The forecast loss, to work out the system's needs."),
    optional("second_contingency_mw", MW, "With that: the second loss."),
    optional("ten_minute_increase_mw", MW, "What the ISO adds under III.9.2.1(ii).", 0),
    optional("replacement_mw", MW, "The Replacement Reserve of Operating Procedure No. 8.", 0),
    optional("closed", Date(), "When the auction closed, to give the deadlines for its results."),
    optional("provisional_notice", Date(), "When the ISO said that they were provisional."),
)
ZONAL_HISTORY = Table(
    "zonal_history",
    "A zone's requirement in each day's peak hour, over the last two summers or winters.",
    [RESERVE_ZONE, Column("day", Date(), "The Operating Day."), Column("mw", MW, "What it was.")],
    key=["reserve_zone", "day"],
    optional=True,
)
CHANGES = Table(
    "system_changes",
    "Changes to transmission or to major resources. One that counts adjusts the days before it.",
    [
        RESERVE_ZONE,
        Column("kind", Choice(rules.ChangeKind), "A deactivation is a `retirement`."),
        Column("day", Date(), "When it was released for dispatch, or taken out of service."),
        Column("mw", Fixed(MW_PLACES, -_MOST, _MOST, unit="MW"), "What it adds to the zone's."),
        optional("availability", Fixed(_PLACES, 0, 10**_PLACES), "A new facility's.", 10**_PLACES),
    ],
    optional=True,
)
HUB_PRICES = Table(
    "hub_prices",
    "Hub Prices over the last five summers or winters. Only on-peak hours count.",
    [HOUR_START, Column("price", LMP, "In $/MWh.")],
    key=["hour_start"],
    optional=True,
)
FUEL_PRICES = Table(
    "fuel_prices",
    "The price indices for those days, in $/MMBtu.",
    [
        Column("day", Date(), "The Operating Day."),
        Column("gas", _FUEL, "Natural gas."),
        Column("oil", _FUEL, "Heating oil."),
    ],
    key=["day"],
    optional=True,
)
TABLES = (ZONAL_HISTORY, CHANGES, HUB_PRICES, FUEL_PRICES)


def announcement_faults(case: Case) -> list[Fault]:
    """Return what is wrong between these tables and settings."""
    settings, zones = case.settings, {row["reserve_zone"] for row in case.rows(ZONAL_HISTORY)}
    faults = [
        Fault(f"{given} needs {needed}", "settings")
        for given, needed in (
            *((name, "first_contingency_mw") for name in rules.Contingencies._fields[1:]),
            ("first_contingency_mw", "second_contingency_mw"),
            ("provisional_notice", "closed"),
        )
        if settings[given] and settings[needed] is None
    ]
    if SYSTEM in zones:
        faults.append(Fault(f"{SYSTEM} is not a Reserve Zone", ZONAL_HISTORY.name))
    for row in (row for row in case.rows(CHANGES) if row["reserve_zone"] not in zones):
        faults.append(row.fault("reserve_zone", f"this has no row in {ZONAL_HISTORY.name}"))
    for row in (row for row in case.rows(HUB_PRICES) if row.ok):
        if not is_on_the_hour(row["hour_start"]):
            faults.append(row.fault("hour_start", "this must be the start of an hour"))
    return faults


def announced(case: Case) -> tuple[dict[str, Zone], rules.Announcement]:
    """Return the requirements that a sound case gives the means to work out, and the rest."""
    settings, start = case.settings, case.settings["start"]
    zones, reasons = dict[str, Zone](), dict[str, Reason]()
    if settings["first_contingency_mw"] and settings["second_contingency_mw"] is not None:
        forecast = rules.Contingencies._make(settings[n] for n in rules.Contingencies._fields)
        zones[SYSTEM], reasons[SYSTEM] = rules.system_requirements(forecast)
    peaks: dict[str, dict[date, int]] = defaultdict(dict)
    for row in case.rows(ZONAL_HISTORY):
        peaks[row["reserve_zone"]][row["day"]] = row["mw"]
    for zone, own in sorted(peaks.items()):
        changes = (
            rules.Change(r["kind"], r["day"], r["mw"], Fraction(r["availability"], 10**_PLACES))
            for r in case.rows(CHANGES)
            if r["reserve_zone"] == zone
        )
        total, reasons[zone] = rules.zonal_requirement(start, zone, own, changes)
        zones[zone] = Zone(total_mw=total)
    closed = settings["closed"]
    due = rules.deadlines(start, closed, settings["provisional_notice"]) if closed else {}
    return zones, rules.Announcement(reasons, _heat_rate(case), due)


def _heat_rate(case: Case) -> tuple[int, Reason] | None:
    if not (case.rows(HUB_PRICES) or case.rows(FUEL_PRICES)):
        return None
    given = {row["hour_start"].timestamp(): row["price"] for row in case.rows(HUB_PRICES)}
    prices: dict[date, list[Fraction]] = defaultdict(list)
    for day in {operating_day(row["hour_start"]) for row in case.rows(HUB_PRICES)}:
        for hour, counts in zip(day_hours(day), on_peak(day), strict=True):
            if counts and hour.timestamp() in given:
                prices[day].append(Fraction(given[hour.timestamp()], 10**LMP_PLACES))
    fuel = {
        r["day"]: Fraction(min(r["gas"], r["oil"]), 10**_PLACES) for r in case.rows(FUEL_PRICES)
    }
    return rules.heat_rate(case.settings["start"], prices, fuel)
