"""The setting `participant`, the table `pool_totals`, and the result's `not_computed`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, date, datetime
from fractions import Fraction
from typing import Any

from market.faults import Fault, Refusal
from market.shadow.books import QUANTITY, SYSTEM, OwnBooks, Pool, PoolTotals, Shadow
from market.tables import (
    Case,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    Row,
    Table,
    YesNo,
    table_text,
)
from market.tables.columns import optional
from market.tables.spelling import Speller
from market.units import round_half_away, trimmed_text

_PLACES = 9
_UNIT = 10**_PLACES
_MOST = 9 * 10**9 * _UNIT  # within 64 bits


class _Figure(Fixed):
    def write(self, value: int) -> str:
        return trimmed_text(value, self.places)


BOOKS_SETTINGS = (
    optional("participant", Name(), "Whose books the case holds, if it is not the whole market's."),
    optional(
        "whole_market",
        YesNo(),
        "Whether a case that looks like one participant's books is a whole market. By default, no.",
    ),
)
POOL_TOTALS = Table(
    "pool_totals",
    "The pool-wide sums behind shared amounts, for a case with the setting `participant`. "
    "A whole market's `--out` writes it.",
    [
        Column("market", Name(), "The kind of case that it is for, such as `energy`."),
        Column("rules", Name(), "The edition that it was worked out under."),
        Column("month", Month(), "The month that it is for."),
        Column("code", Name(), "The charge code that is shared."),
        Column("subject", Name(), f"A zone, a region or `{SYSTEM}`."),
        Column("start", Instant(), "The hour, or a day's first. Blank for a month.", blank=True),
        Column(
            "figure",
            Name(),
            "Mostly `amount`, the dollars to share, negative for a charge, or `quantity`, the "
            "MWh or MW that share them. An amount of 0 needs no quantity.",
        ),
        Column("number", _Figure(_PLACES, -_MOST, _MOST), "The sum."),
    ],
    key=["market", "month", "code", "subject", "start", "figure"],
    optional=True,
)
NOT_COMPUTED = Table(
    "not_computed",
    "The shared codes that `pool_totals` does not wholly cover.",
    [
        Column("code", Name(), "The charge code."),
        Column("pools", Integer(1, 10**9), "How many of its shared amounts are left out."),
        Column("first_day", Date(), "The day of the first."),
        Column("last_day", Date(), "The day of the last."),
    ],
)
SHADOW_RESULTS = (POOL_TOTALS, NOT_COMPUTED)
"""A settlement writes one or the other, so they are among its market's `occasional` tables."""


def read_own_books(
    case: Case, market: str, rules: str, months: Collection[date], codes: Collection[str]
) -> OwnBooks | None:
    """Return whose books a case holds, or None for a whole market. Faults are added to the case.

    `months` are those that it settles, and `codes` all that its market's totals may name.
    """
    participant, given = case.settings["participant"], [r for r in case.rows(POOL_TOTALS) if r.ok]
    ours = [row for row in given if row["market"] == market]
    rows = [row for row in ours if row["month"] in months]
    if not participant:
        return None
    if case.settings["whole_market"]:
        message = "a case with the setting participant is not the whole market: remove one of them"
        case.faults.append(case.settings.fault("whole_market", message))
    if given and not ours:
        message = f"these totals are for another market, and this case is for {market}"
        case.faults.append(given[0].fault("market", message))
    elif ours and months and not rows:
        theirs, own = _months({row["month"] for row in ours}), _months(months)
        message = f"these totals are for {theirs}, but the case settles {own}"
        case.faults.append(ours[0].fault("month", message))
    if other := next((row for row in rows if row["rules"] != rules), None):
        message = (
            f"these totals were worked out under the {other['rules']} rules, but the case is "
            f"settled under the {rules} rules"
        )
        case.faults.append(other.fault("rules", message))
    return OwnBooks(participant, _totals(case, rows, codes))


def _totals(case: Case, rows: Sequence[Row], codes: Collection[str]) -> PoolTotals:
    totals: dict[Pool, dict[str, Fraction]] = defaultdict(dict)
    for row in rows:
        start = row["start"].astimezone(UTC) if row["start"] else row["month"]
        pool = Pool(row["code"], row["subject"], start)
        if pool.code not in codes:
            message = f"this is not a shared code{Speller(codes).hint(pool.code)}"
            case.faults.append(row.fault("code", message))
        elif pool.month != row["month"]:
            case.faults.append(row.fault("start", f"this is not in {row['month']:%Y-%m}"))
        elif row["figure"] == QUANTITY and row["number"] < 0:
            case.faults.append(row.fault("number", "a quantity is never negative, even for load"))
        totals[pool][row["figure"]] = Fraction(row["number"], _UNIT)
    return dict(totals)


def _months(months: Collection[date]) -> str:
    return " to ".join(dict.fromkeys(f"{end(months):%Y-%m}" for end in (min, max)))


def sole_party(parties: Iterable[set[str]]) -> str | None:
    """Return a participant that is among the parties to every row, if there is one.

    >>> sole_party([{"A", "B"}, {"B"}]), sole_party([{"A"}, {"B"}]), sole_party([])
    ('B', None, None)
    """
    first, *rest = [*parties] or [set[str]()]
    return min(first.intersection(*rest), default=None)


def check_totals_expected(case: Case, market: str, parties: Collection[set[str]]) -> None:
    """Refuse pool totals that came with one party's rows, in a case that does not say whose.

    With several parties, or with the rest of a result, they are an earlier result and are not used.
    """
    if case.settings["participant"] or case.settings["whole_market"] or "totals" in case.unread:
        return
    given = any(row["market"] == market for row in case.rows(POOL_TOTALS))
    if given and ((name := sole_party(parties)) or not parties):
        raise one_party_refusal(name or "one participant", f"it comes with {POOL_TOTALS.name}")


def one_party_refusal(participant: str, evidence: str) -> Refusal:
    """Return the refusal of a case that plainly holds one party's books, but does not say so."""
    message = (
        f"this case holds only {participant}'s books, not the whole market's: {evidence}. "
        "Amounts that the pool shares would be wrong, so add the setting participant, with its "
        "name, to settle its lines alone. If this is the whole market, set whole_market to yes"
    )
    return Refusal([Fault(message, "settings")])


def pool_total_rows(market: str, rules: str, totals: PoolTotals) -> list[dict[str, Any]]:
    """Return totals as the typed rows of `POOL_TOTALS`."""
    return [
        {
            "market": market,
            "rules": str(rules),
            "month": pool.month,
            "code": pool.code,
            "subject": pool.subject,
            "start": pool.start if isinstance(pool.start, datetime) else None,
            "figure": name,
            "number": round_half_away(value * _UNIT),
        }
        for pool, figures in totals.items()
        for name, value in figures.items()
    ]


def pool_totals_file(market: str, rules: str, totals: PoolTotals) -> dict[str, str]:
    return {"pool_totals.csv": table_text(POOL_TOTALS, pool_total_rows(market, rules, totals))}


def not_computed_file(shadow: Shadow) -> dict[str, str]:
    rows = (gap._asdict() for gap in shadow.not_computed)
    return {"not_computed.csv": table_text(NOT_COMPUTED, rows)}
