"""The likely cause of each line that differs.

A participant's own lines show a cause: their MWh differ, or else their price does. A shared line
joins the one cause of its hour, day or month, if there is just one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from energy.iso_files.reconciling import charges
from energy.iso_files.reconciling.lines import MWH, ROUNDING, Compared, Gap, Key, mwh_text
from energy.iso_files.reconciling.monthly import monthly_differences
from energy.iso_files.reconciling.statements import StatementLine, is_monthly
from market.calendar import operating_day
from market.grid.terms import COMPONENTS
from market.iso_files.findings import Cause, Difference
from market.iso_files.reconciliation import CENT
from market.units import round_half_away, show_money

EVERYWHERE = "All locations"


class Position(NamedTuple):
    """The lines that differ at one location in one hour, and the whole of both sides."""

    compared: Compared
    location: str
    hour: datetime

    def mwh(self, codes: Sequence[str]) -> tuple[Fraction, Fraction]:
        """Return the statement's MWh for those codes, and the MWh that were expected."""

        def of(lines: dict[Key, StatementLine]) -> Fraction | None:
            found = (lines.get((code, self.location, self.hour)) for code in codes)
            return next((each.mwh for each in found if each), None)

        return of(self.compared.theirs) or Fraction(), of(self.compared.ours) or Fraction()


def explain(comparisons: Sequence[Compared]) -> list[Difference]:
    """Return the differences of one participant's statements, each with its cause."""
    found: list[Difference] = []
    following: list[Gap] = []
    for compared in comparisons:
        positions: dict[tuple[datetime, str], list[Gap]] = defaultdict(list)
        for gap in compared.gaps:
            line = gap.line
            if line.code in (*charges.DAY_AHEAD, *charges.REAL_TIME):
                positions[line.start, line.subject].append(gap)
            elif charges.MARKET_OF[line.code] != "capacity":
                following.append(gap)
        for (hour, location), gaps in sorted(positions.items()):
            found += _at_position(Position(compared, location, hour), gaps)
        found += monthly_differences(
            [g for g in compared.gaps if charges.MARKET_OF[g.line.code] == "capacity"]
        )
    found = join_energy_prices(found)
    causes = _by_period(found)
    following.sort(key=lambda gap: gap.line.start)  # so that each day of a case is read once
    own = [gap for gap in following if not charges.is_shared(gap.line.code, gap.line.subject)]
    found += (gap.difference(_of_own_line(gap, causes)) for gap in own)
    shared = [gap for gap in following if charges.is_shared(gap.line.code, gap.line.subject)]
    causes = _by_period(found)
    for gap in (each for each in shared if each.mwh and not causes[each.line.start]):
        text = "The load that shares the charge differs, so a meter reading or a schedule does"
        causes[gap.line.start].add(Cause("meter", text, gap.line.start))
    return [*found, *(gap.difference(_of_shared_line(gap, causes)) for gap in shared)]


def join_energy_prices(differences: Sequence[Difference]) -> list[Difference]:
    """Make one cause of an hour's prices, if their energy component differs at several locations.

    That component is the same everywhere (III.2.5, III.2.6).
    """
    places = defaultdict(set)
    for each in differences:
        is_energy = each.code.endswith("_ENERGY") or "energy component" in each.column.lower()
        if is_energy and each.cause.kind in ("price", "day_ahead_price"):
            places[each.cause.kind, each.cause.hour].add(each.location)

    def joined(each: Difference) -> Difference:
        kind, _, hour, location, *_ = each.cause
        if len(own := places.get((kind, hour), ())) < 2 or location not in own:
            return each
        market = "real-time" if kind == "price" else "day-ahead"
        text = f"The energy component of the {market} price differs, at {len(own):,} locations"
        return each._replace(cause=Cause(kind, text, hour, EVERYWHERE))

    return list(map(joined, differences))


def _at_position(position: Position, gaps: Sequence[Gap]) -> Iterator[Difference]:
    where, basis = (position.hour, position.location), gaps[0].expected.basis
    ahead, real_time = position.mwh(charges.DAY_AHEAD), position.mwh(charges.REAL_TIME)
    text = "The day-ahead position is {} MWh, but {} by {}".format(*map(mwh_text, ahead), basis)
    cleared = Cause("day_ahead_quantity", text, *where)
    for codes, (theirs, ours) in ((charges.DAY_AHEAD, ahead), (charges.REAL_TIME, real_time)):
        if not (own := [gap for gap in gaps if gap.line.code in codes]):
            continue
        is_ahead = codes is charges.DAY_AHEAD
        # What cleared day-ahead is taken from the real-time deviation, so it moves both.
        metered = ahead[0] - ahead[1] + real_time[0] - real_time[1]
        if abs(theirs - ours) <= ROUNDING or _priced_at_nothing(position, own, is_ahead):
            yield from (gap.difference(_price(position, own, is_ahead)) for gap in own)
            continue
        is_meter = not is_ahead and abs(metered) > ROUNDING
        cause = _meter(position, own[0], metered) if is_meter else cleared
        prices = _prices(position, own[0], is_ahead)
        parts = [(theirs - ours) * prices[codes.index(g.line.code)] for g in own] if prices else []
        rest = [gap.dollars - part for gap, part in zip(own, parts, strict=False)]
        if not any(abs(each) > 2 * CENT for each in rest):
            yield from (gap.difference(cause) for gap in own)
            yield _quantity(own[0], cause, theirs, ours, None)
            continue
        # The price differs too, so the MWh take what they are worth at the expected price.
        priced = [gap for gap, each in zip(own, rest, strict=True) if abs(each) > 2 * CENT]
        for gap, part in zip(own, parts, strict=True):
            share = round_half_away(100 * part) * CENT if gap in priced else gap.dollars
            yield _quantity(gap, cause, theirs, ours, share)
            if gap in priced:
                difference = gap.difference(_price(position, priced, is_ahead))
                yield difference._replace(dollars=gap.dollars - share)


def _priced_at_nothing(position: Position, gaps: Sequence[Gap], is_ahead: bool) -> bool:
    """Return whether the case has the statement's MWh, though it has no line to show them."""
    day = gaps[0].expected.own_day(operating_day(position.hour))
    if not day or any(gap.ours for gap in gaps):
        return False
    theirs, _ = position.mwh(charges.DAY_AHEAD if is_ahead else charges.REAL_TIME)
    return abs(day.quantity(position.location, position.hour, is_ahead) - theirs) <= ROUNDING


def _prices(position: Position, gap: Gap, is_ahead: bool) -> list[Fraction]:
    """Return what one more MWh is worth by component, if the case shows it."""
    day = gap.expected.own_day(operating_day(position.hour))
    return day.worth(position.location, position.hour, is_ahead) if day else []


def _meter(position: Position, gap: Gap, mwh: Fraction) -> Cause:
    day = gap.expected.own_day(operating_day(position.hour))
    assets = day.assets_at(position.location) if day else []
    return metered_cause(position.hour, position.location, mwh, assets, gap.expected.basis)


def metered_cause(
    hour: datetime, location: str, mwh: Fraction, assets: Sequence[str], basis: str
) -> Cause:
    named = " or ".join(assets) if len(assets) <= 3 else f"one of {len(assets):,} assets"
    what = f"The meter reading of {named}" if assets else "A meter reading or real-time schedule"
    size = f"{mwh_text(abs(mwh))} MWh {'higher' if mwh > 0 else 'lower'}"
    text = f"{what} is {size} than in {basis}, with load negative"
    return Cause("meter", text, hour, location, mwh=mwh)


def _price(position: Position, gaps: Sequence[Gap], is_ahead: bool) -> Cause:
    codes = charges.DAY_AHEAD if is_ahead else charges.REAL_TIME
    names = " and ".join(COMPONENTS[codes.index(gap.line.code)] for gap in gaps)
    text = f"The {'day-ahead' if is_ahead else 'real-time'} price differs, in {names}"
    theirs, ours = position.mwh(codes)
    if theirs and abs(theirs - ours) <= ROUNDING:
        cents = round_half_away(100 * sum(gap.dollars for gap in gaps) / theirs)
        text += f", by about {show_money(cents)}/MWh on the same {mwh_text(theirs)} MWh"
    return Cause("day_ahead_price" if is_ahead else "price", text, position.hour, position.location)


def _by_period(differences: Sequence[Difference]) -> dict[object, set[Cause]]:
    """Return the causes in each hour, day and month."""
    causes: dict[object, set[Cause]] = defaultdict(set)
    for cause in {each.cause for each in differences}:
        day = str(operating_day(cause.hour)) if cause.hour else cause.period
        for period in (cause.hour, day, day[:7]):
            causes[period].add(cause)
    return causes


def _span(line: StatementLine) -> tuple[datetime | None, str]:
    """Return a line's hour, or else its day or month."""
    day = str(operating_day(line.start))
    if is_monthly(line) or line.code in charges.DAILY:
        return None, day[:7] if is_monthly(line) else day
    return line.start, ""


def _of_own_line(gap: Gap, causes: dict[object, set[Cause]]) -> Cause:
    line, day = gap.line, operating_day(gap.line.start)
    label = charges.CODES[charges.MARKET_OF[line.code]][line.code].label
    if line.code in charges.NCPC_CREDITS:
        # A day's credit is spread over its hours, so any hour's error moves them all.
        own, asset = gap.expected.own_day(day), line.subject.partition(" (")[0]
        near = {c for c in causes[str(day)] if own and _touches(c, asset, own.assets_at)}
        text = "An offer, a commitment or a flag behind the day's NCPC credit differs"
        return near.pop() if len(near) == 1 else Cause("ncpc", text, None, asset, str(day))
    kinds = {"FTR_CREDIT": "day_ahead_price", "RT_DEMAND_RESPONSE": "price"}
    if not (gap.theirs and gap.ours):
        text = f"Only {'the statement' if gap.theirs else gap.expected.basis} has this: {label}"
        return Cause("missing", text, None, line.subject, str(day))
    if gap.mwh:
        text = f"The quantity behind its {charges.MARKET_OF[line.code]} lines differs"
        return Cause("quantity", text, line.start, line.subject)
    if len(near := {c for c in causes[line.start] if c.kind == kinds.get(line.code)}) == 1:
        return near.pop()
    what = {"energy": label.lower(), "reserves": "reserves", "ancillary": "ancillary services"}
    also = "" if line.mwh is not None else " or a quantity"
    text = f"A price{also} behind {what[charges.MARKET_OF[line.code]]} differs"
    return Cause("rate", text, line.start)


def _touches(cause: Cause, asset: str, assets_at: Callable[[str], list[str]]) -> bool:
    return cause.location == EVERYWHERE or asset in assets_at(cause.location)


def _of_shared_line(gap: Gap, causes: dict[object, set[Cause]]) -> Cause:
    hour, period = _span(gap.line)
    if len(near := causes[hour or period]) == 1:
        return next(iter(near))
    text = "A pool's total, or the share of it, differs"
    if near:
        text = f"Shared amounts differ, probably from {len(near):,} other findings together"
    return Cause("pool", text, hour, "", period)


def _quantity(
    gap: Gap, cause: Cause, theirs: Fraction, ours: Fraction, dollars: Fraction | None
) -> Difference:
    return gap.difference(cause)._replace(
        column=MWH, reported=mwh_text(theirs), expected=mwh_text(ours), dollars=dollars
    )
