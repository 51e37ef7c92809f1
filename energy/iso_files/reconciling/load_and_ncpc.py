"""Compare the Load Obligation Report and the NCPC summaries with the participant's own case."""

from fractions import Fraction

import numpy as np

from energy.iso_files.reconciling.causes import metered_cause
from energy.iso_files.reconciling.own import OwnDay
from energy.iso_files.settlement_reports import load, ncpc
from energy.rules.day import LOADS
from energy.rules.ncpc_codes import CHARGES, CREDITS, DA, RT, Category
from energy.rules.settle import Settler
from energy.tables.shadow import check_whole_market
from market.calendar import show_hour
from market.faults import Fault
from market.grid.terms import MWH, WHOLE
from market.iso_files.formulas import ASSET, KWH
from market.iso_files.layouts import customer_rows
from market.iso_files.mis_reading import Document
from market.iso_files.reconciliation import CENT, Cause, Difference, Reconciliation

_BASIS, _PERCENT = "the case", Fraction(1, 10**4)
_NEEDED = {ASSET, load.READING, load.SHARE, load.OWN_READING}


def compare_load(
    own: OwnDay, _participant: str, document: Document, result: Reconciliation
) -> None:
    """Compare each asset's reading and share, and look for the assets that the report lacks."""
    parts = load.LOAD_REPORT.read(document)
    hours, assets, shares = own.day.hours, own.network.case.assets, _load_shares(own)
    readings = dict(zip(own.network.assets, own.day.profiles.quantities.sum(axis=2), strict=True))
    unseen = dict.fromkeys((asset, hour) for asset in shares for hour in range(len(hours)))
    for row in (row for part in parts if part.names >= _NEEDED for row in part.rows):
        assert row.hour
        asset, hour, figures = row.labels[ASSET], hours.index(row.hour), row.figures
        unseen.pop((asset, hour), None)
        if not own.day.settled[hour]:
            result.skip(figures[load.READING], "the case does not cover this hour")
            continue
        # On the server the case is the whole market's, so say nothing of another's asset.
        if asset not in shares:
            cause = Cause(
                "missing", f"The participant owns no load {asset}", period=str(own.day.day)
            )
            price = _price(own, figures[load.READING].location, hour)
            result.quantity(
                figures[load.OWN_READING], Fraction(), _BASIS, KWH, cause=cause, worth=price
            )
            continue
        location, share = assets[asset].location, shares[asset]
        mwh = Fraction(int(readings[asset][hour]), MWH)
        gap = (figures[load.READING].value or 0) - mwh
        text = f"The Ownership Share of {asset} differs"
        owning = cause = Cause("quantity", text, None, location, str(own.day.day))
        if abs(gap) > KWH:
            cause = metered_cause(row.hour, location, gap * share, [asset], _BASIS)
        result.quantity(figures[load.READING], mwh, _BASIS, KWH, cause=cause)
        result.quantity(figures[load.SHARE], 100 * share, _BASIS, _PERCENT, cause=owning)
        within, price = KWH + abs(mwh) * _PERCENT / 100, _price(own, location, hour)
        result.quantity(
            figures[load.OWN_READING], mwh * share, _BASIS, within, cause=cause, worth=price
        )
    for asset, hour in unseen:
        if own.day.settled[hour] and (mwh := shares[asset] * int(readings[asset][hour]) / MWH):
            location, start = assets[asset].location, hours[hour]
            cause = Cause("missing", f"The report lacks {asset}", None, location, str(own.day.day))
            price, wanted = _price(own, location, hour), f"a row for {asset} in {show_hour(start)}"
            place = document.name, document.sections[0].line, ASSET
            dollars = None if price is None else -mwh * price
            result.differences.append(
                Difference(*place, "", wanted, _BASIS, cause, start, location, dollars)
            )
            result.compared[document.name] += 1


def _load_shares(own: OwnDay) -> dict[str, Fraction]:
    """Return the participant's share of each load asset that it owns on the day."""
    owners, network = own.day.owners, own.network
    mine = np.isin(owners.positions.index, list(own.rows.values()))
    names = (network.assets[asset] for asset in owners.asset[mine].tolist())
    return {
        name: Fraction(share, WHOLE)
        for name, share in zip(names, owners.share[mine].tolist(), strict=True)
        if network.case.assets[name].kind in LOADS
    }


def _price(own: OwnDay, location: str, hour: int) -> Fraction | None:
    components = own.worth(location, own.day.hours[hour], is_ahead=False)
    return sum(components, Fraction()) if components else None


_NAMES = {
    Category.ECONOMIC: "Economic",
    Category.SECOND_CONTINGENCY: "LSCPR",
    Category.SPECIAL_CONSTRAINT: "SCR",
    Category.MINIMUM_GENERATION: "Minimum Generation Emergency",
}
_MARKETS = {DA: "Day-Ahead", RT: "Real-Time"}
_CODES = {
    f"{_MARKETS[market]} {_NAMES[category]} NCPC {side}": code
    for side, codes in (("Credit", CREDITS), ("Charge", CHARGES))
    for (market, category), code in codes.items()
    if category in _NAMES
}
"""The code of each total in a summary's first section."""


def compare_ncpc(own: OwnDay, participant: str, document: Document, result: Reconciliation) -> None:
    """Compare the day's credits and charges, by category, with the case's lines."""
    layout = (
        ncpc.DAY_AHEAD_NCPC if ncpc.DAY_AHEAD_NCPC.recognises(document) else ncpc.REAL_TIME_NCPC
    )
    parts, day = layout.read(document), own.day.day
    nets = (f"Net {market} Non-VAR NCPC Settlement" for market in _MARKETS.values())
    rows = [row for net in nets for row in customer_rows(parts, net)]
    if not rows or not own.day.settled.all():
        why = "the case has only part of its day" if rows else "it has no totals for the day"
        result.warnings.append(Fault(f"this was not compared with the case: {why}", document.name))
        return
    check_whole_market(own.network.case)
    settled = Settler(own.network.case).settle_day(day)
    number = own.network.participant_number[participant]
    totals = {code: int(cents[number]) for code, cents in settled.totals().items()}
    unknown = {pool.code for pool in settled.missing}
    figures = dict(rows[0].figures)
    if own.network.case.books:
        # The converted totals hold only the assets' credits, so only that part can agree.
        for row in customer_rows(parts, ncpc.DA_CREDITS, ncpc.DA_CHARGE):
            figures[ncpc.DA_CHARGE] = row.figures[ncpc.DA_CHARGE]
    for name, figure in figures.items():
        if not (code := _CODES.get(name)):
            continue
        if code.name in unknown:
            result.skip(figure, "the case's pool_totals do not cover it")
            continue
        expected, basis = totals.get(code.name, 0) * CENT, f"{code.name} in the case"
        if code is CREDITS[RT, Category.ECONOMIC]:  # the case counts posturing in it
            posturing = rows[0].figures.get("Real-Time Posturing NCPC Credit")
            expected -= (posturing and posturing.value) or 0
            basis += ", less the report's posturing credit"
        if name.endswith("Charge"):
            kind, text = "pool", "the pool's credits, or the MWh that share them, differ"
        else:
            kind, text = "quantity", "an offer, a schedule or the rule that was applied differs"
        cause = Cause(kind, f"{code.label}: {text}", period=str(day))
        result.amount(figure, expected, basis, cause=cause)


COMPARISONS = {
    load.LOAD_REPORT.kind: compare_load,
    ncpc.DAY_AHEAD_NCPC.kind: compare_ncpc,
    ncpc.REAL_TIME_NCPC.kind: compare_ncpc,
}
