"""The congestion fund: each month's proration of rights, and the year's end (M-28, section 6)."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from energy.rules import codes
from energy.rules.inputs import CongestionYear
from market.allocation import largest_remainder
from market.lines import Code, Line
from market.units import Cents, show_money

Memo = Mapping[str, Any]


def close_month(
    month: date, memos: Iterable[Memo], year: CongestionYear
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

    gain = revenue - sum(paid.values())
    net.update(year.net_congestion)
    deficiencies = Counter(short) + Counter(year.deficiencies)
    year = CongestionYear(year.fund + gain, dict(deficiencies), dict(net))
    if not ends_year:
        return lines, gain, year
    last = _close_year(month, year)
    given = sum(line.cents for line in last)
    return [*lines, *last], gain - given, CongestionYear(year.fund - given)


def _close_year(month: date, year: CongestionYear) -> list[Line]:
    """Return the lines that repay the year's proration and share any surplus (M-28, 6.3.4)."""
    owed, fund = year.deficiencies, {"The fund at the year's end": show_money(year.fund)}
    repaid = _prorated(year.fund, owed)
    facts = {**fund, "All deficiencies": show_money(sum(owed.values()))}
    lines = _lines(codes.FTR_MAKE_UP, "year", month, repaid, 1, "Its deficiency", owed, facts)
    costs = {name: -cents for name, cents in year.net_congestion.items() if cents < 0}
    if costs and (left := year.fund - sum(repaid.values())) > 0:
        facts = {"The surplus": show_money(left), "All such costs": show_money(sum(costs.values()))}
        shares, label = largest_remainder(left, costs), "Its Net Congestion Costs"
        lines += _lines(codes.CONGESTION_SURPLUS, "year", month, shares, 1, label, costs, facts)
    return lines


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
