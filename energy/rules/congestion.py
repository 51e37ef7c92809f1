"""The congestion fund: each month's proration of rights, and the year's end (M-28, section 6)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any

from energy.rules import codes
from energy.rules.inputs import CongestionYear, Stated
from market.allocation import largest_remainder
from market.calendar import day_bounds
from market.grid.terms import MWH
from market.lines import Code, Line
from market.shadow.books import SYSTEM, Figures, OwnBooks, Pool, pool_figures, share_of
from market.units import Cents, round_half_away, show_money

Memo = Mapping[str, Any]


@dataclass
class MonthlyPools:
    """What closing the months notes for shadow settlement. Its quantities are in dollars."""

    totals: dict[Pool, Figures] = field(default_factory=dict)
    deficiencies: dict[date, Mapping[str, Cents]] = field(default_factory=dict)
    """Each participant's, in a month that ends a year."""
    missing: list[Pool] = field(default_factory=list)

    def note(self, code: Code, month: date, cents: Cents, claims: Mapping[str, Cents]) -> None:
        whole = Fraction(sum(claims.values()), 100)
        self.totals[Pool(code.name, SYSTEM, month)] = pool_figures(cents, whole)


def close_month(
    month: date, memos: Iterable[Memo], year: CongestionYear, pools: MonthlyPools
) -> tuple[list[Line], Cents, CongestionYear]:
    """Prorate a month's rights to its congestion revenue, and in December close the year.

    Return the lines, what the fund gains, and the year so far (M-28, section 6).
    """
    targets, net, negative, ends_year = Counter[str](), Counter[str](), 0, False
    for memo in memos:
        targets.update(memo["positive_targets"])
        net.update(memo["net_congestion"])
        negative += memo["negative_targets"]
        ends_year |= memo["ends_year"]
    revenue = -net.total() - negative
    paid = _prorated(revenue, targets)
    facts = {
        "The month's congestion revenue, with negative targets": show_money(revenue),
        "All positive targets": show_money(targets.total()),
    }
    short = {name: targets[name] - cents for name, cents in paid.items()}
    lines = _lines(
        codes.FTR_CREDIT, "proration", month, short, -1, "Its positive targets", targets, facts
    )

    pools.note(codes.FTR_CREDIT, month, -sum(short.values()), targets)

    gain = revenue - sum(paid.values())
    net.update(year.net_congestion)
    deficiencies = Counter(short) + Counter(year.deficiencies)
    year = CongestionYear(year.fund + gain, dict(deficiencies), dict(net))
    if not ends_year:
        return lines, gain, year
    last = _close_year(month, year, pools)
    given = sum(line.cents for line in last)
    return [*lines, *last], gain - given, CongestionYear(year.fund - given)


def _close_year(month: date, year: CongestionYear, pools: MonthlyPools) -> list[Line]:
    """Return the lines that repay the year's proration and share any surplus (M-28, 6.3.4)."""
    owed, fund = year.deficiencies, {"The fund at the year's end": show_money(year.fund)}
    repaid = _prorated(year.fund, owed)
    facts = {**fund, "All deficiencies": show_money(sum(owed.values()))}
    lines = _lines(codes.FTR_MAKE_UP, "year", month, repaid, 1, "Its deficiency", owed, facts)
    costs = {name: -cents for name, cents in year.net_congestion.items() if cents < 0}
    left = max(0, year.fund - sum(repaid.values())) if costs else 0
    pools.deficiencies[month] = owed
    pools.note(codes.FTR_MAKE_UP, month, sum(repaid.values()), owed)
    pools.note(codes.CONGESTION_SURPLUS, month, left, costs)
    if left:
        facts = {"The surplus": show_money(left), "All such costs": show_money(sum(costs.values()))}
        shares, label = largest_remainder(left, costs), "Its Net Congestion Costs"
        lines += _lines(codes.CONGESTION_SURPLUS, "year", month, shares, 1, label, costs, facts)
    return lines


def close_own_month(
    month: date,
    memos: Sequence[Memo],
    year: CongestionYear,
    pools: MonthlyPools,
    books: OwnBooks,
    stated: Iterable[Stated],
) -> tuple[list[Line], CongestionYear]:
    """Return one participant's lines of a month's close, and its year so far (M-28, section 6)."""
    name, lines = books.participant, list[Line]()

    def take(code: Code, subject: str, label: str, claim: Cents) -> Cents | None:
        pool = Pool(code.name, SYSTEM, month)
        if claim <= 0:
            return 0
        if (found := books.pro_rata(pool)) is None:
            pools.missing.append(pool)
            return None
        total, whole = found[0], 100 * found[1]
        facts = {
            "To be shared, from the pool's totals": show_money(round_half_away(total)),
            "Everyone's": show_money(round_half_away(whole)),
        }
        amounts = {name: share_of(total, claim, whole)}
        lines.extend(_lines(code, subject, month, amounts, 1, label, {name: claim}, facts))
        return amounts[name]

    targets, net = (
        sum(memo[key].get(name, 0) for memo in memos)
        for key in ("positive_targets", "net_congestion")
    )
    taken = take(codes.FTR_CREDIT, "proration", "Its positive targets", targets)
    owed = year.deficiencies.get(name, 0) - (taken or 0)
    net += year.net_congestion.get(name, 0)
    make_up = Pool(codes.FTR_MAKE_UP.name, SYSTEM, month)
    if not (make_up in books.totals or any(memo["ends_year"] for memo in memos)):
        return lines, CongestionYear(0, {name: owed}, {name: net})
    # Its own is a sum of rounded shares, which could put this share out by two cents.
    key = (make_up.code, "year", day_bounds(month)[0])
    given = [(each.quantity or 0) * 100 // MWH for each in stated if each[:3] == key]
    if pools.missing and not given:
        pools.missing.append(make_up)
    else:
        take(codes.FTR_MAKE_UP, "year", "Its deficiency", given[0] if given else owed)
    take(codes.CONGESTION_SURPLUS, "year", "Its Net Congestion Costs", -net)
    return lines, CongestionYear()


def _prorated(money: Cents, claims: Mapping[str, Cents]) -> dict[str, Cents]:
    """Return what each claim is paid: in full, or pro rata if `money` falls short."""
    return largest_remainder(min(max(0, money), sum(claims.values())), claims)


def _lines(
    code: Code,
    subject: str,
    month: date,
    amounts: Mapping[str, Cents],
    sign: int,
    label: str,
    claims: Mapping[str, Cents],
    facts: Mapping[str, str],
) -> list[Line]:
    return [
        Line(
            name,
            code.name,
            subject,
            month,
            sign * cents,
            {label: show_money(claims[name]), **facts},
        )
        for name, cents in sorted(amounts.items())
        if cents
    ]
