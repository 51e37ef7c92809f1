"""The screens' findings as JSON, as tables and for a terminal."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from energy.rules.screens import Screens
from market.calendar import EASTERN
from market.grid.terms import MWH_PLACES
from market.rulebook import ENERGY, Provenance
from market.tables import csv_text
from market.units import fixed_text, round_half_away

_ROWS_SHOWN = 10


class _Findings(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


def _mwh(value: int) -> str:
    return fixed_text(value, MWH_PLACES)


def _percent(share: Fraction) -> str:
    return fixed_text(round_half_away(share * 100_000), 3)


def _findings(result: Screens) -> dict[str, _Findings]:
    """Return each table by name, with what most calls for attention first."""
    deviations = sorted(result.deviations, key=lambda each: -abs(each.average))
    shares = sorted(result.load_shares, key=lambda each: Fraction(each.day_ahead, each.real_time))
    virtuals = sorted(result.virtuals, key=lambda each: -each.increments - each.decrements)
    low = sorted(result.low_output, key=lambda each: each.output - each.desired)
    return {
        "deviations": _Findings(
            "Real-time LMPs against day-ahead, on average (III.A.10(b), III.A.11.2.1)",
            ("location", "first_day", "last_day", "hours", "percent", "flagged"),
            [
                (
                    e.location,
                    str(e.first_day),
                    str(e.last_day),
                    e.hours,
                    _percent(e.average),
                    e.flagged,
                )
                for e in deviations
            ],
        ),
        "virtuals": _Findings(
            "Virtual energy that cleared where prices are flagged (III.A.11.3)",
            ("participant", "location", "increment_mwh", "decrement_mwh"),
            [(*e[:2], _mwh(e.increments), _mwh(e.decrements)) for e in virtuals],
        ),
        "load_shares": _Findings(
            "Load that cleared day-ahead (III.A.10(c))",
            ("participant", "day_ahead_mwh", "real_time_mwh", "percent"),
            [(e.participant, *map(_mwh, e[1:]), _percent(Fraction(*e[1:]))) for e in shares],
        ),
        "low_output": _Findings(
            "Output too far below dispatch (III.A.4.2.1(d))",
            ("asset", "hour_start", "desired_mwh", "output_mwh"),
            [
                (e.asset, e.hour_start.astimezone(EASTERN).isoformat(), *map(_mwh, e[2:]))
                for e in low
            ],
        ),
        "consultation_timing": _Findings(
            "What each consultation came in time for (III.A.3, III.A.3.1(d))",
            ("asset", "day", "received", "counts_for"),
            [
                (e.asset, str(e.day), e.received.astimezone(EASTERN).isoformat(), e.counts_for)
                for e in result.consultations
            ],
        ),
        "dearer_fuel": _Findings(
            "Offers on a much dearer fuel (III.A.3.2)",
            ("asset", "day", "percent", "evidence_due", "unsupported"),
            [
                (e.asset, str(e.day), _percent(e.ratio), str(e.due), e.unsupported)
                for e in result.dual_fuel
                if e.due
            ],
        ),
    }


def record(result: Screens) -> dict[str, Any]:
    return Provenance(ENERGY.first).record() | {
        name: [dict(zip(each.columns, row, strict=True)) for row in each.rows]
        for name, each in _findings(result).items()
    }


def result_files(result: Screens) -> dict[str, str]:
    return {
        f"{name}.csv": csv_text(each.columns, map(_cells, each.rows))
        for name, each in _findings(result).items()
    }


def show(
    result: Screens, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    from market.terminal import console_on, print_table

    console = console_on(stream)
    console.print(f"Screens for {result.days[0]} to {result.days[-1]}", style="bold")
    for title, columns, rows in _findings(result).values():
        shown = rows if everything else rows[:_ROWS_SHOWN]
        if shown:
            print_table(console, title, list(map(_heading, columns)), map(_cells, shown))
        else:
            console.print(f"\n{title}: none.")
        if len(shown) < len(rows):
            console.print(f"And {len(rows) - len(shown):,} more, which --out writes.")


def _heading(column: str) -> str:
    words = column.capitalize().replace("_", " ").replace("mwh", "MWh")
    return f">{words}" if column.endswith(("mwh", "percent", "hours")) else words


def _cells(row: Sequence[Any]) -> list[str]:
    return [("yes" if each else "no") if isinstance(each, bool) else str(each) for each in row]
