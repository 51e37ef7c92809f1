"""The mitigation of Supply Offers in either market: as records, as tables and as reasons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import groupby
from typing import Any

from dasi.output.records import Record, mw_text, price_text
from dasi.rules.supply_mitigation.levels import FEES, Block, ReferenceLevels
from dasi.rules.supply_mitigation.results import Finding, SupplyMitigation
from dasi.tables.mitigated_offers import mitigated_offer_files
from market.calendar import EASTERN, HOUR, show_time
from market.declaration import Output
from market.grid.terms import Asset
from market.series import MISSING
from market.tables import Case, csv_text
from market.terminal import console_on, print_indented, print_table
from market.units import money_text

_TEST = ("start", "subject", "test", "rule", "unit", "tested", "against", "limit", "failed", "note")
_PERIOD = ("asset", "start", "end", "rule")
_LEVEL = ("asset", "hour_start", "parameter", "mw", "level", "rule")


def with_mitigation(
    output: Output, case: Case, assets: Mapping[str, Asset], result: SupplyMitigation | None
) -> Output:
    """Return a market's output, with the mitigation of its Supply Offers if they were tested."""
    if result is None:
        return output
    subjects = {each.subject for each in result.findings}

    def show(stream: Any, *, everything: bool = False, explain: Sequence[str] = ()) -> None:
        own = [name for name in explain if name in output.names]
        if output.show and (own or not explain):
            output.show(stream, everything=everything, explain=own)
        console = console_on(stream)
        for name in filter(subjects.__contains__, explain):
            print_indented(console, f"Mitigation tests of {name}", style="cyan")
            for line in _reasons(result, name):
                print_indented(console, line, indent=4)
        rows = [[name, show_time(a), show_time(b), rule] for name, a, b, rule in result.periods()]
        if rows and not explain:
            heads = ["Asset", "From", "To", "Section"]
            print_table(console, "Mitigated Supply Offers", heads, rows)

    return replace(
        output,
        record=lambda: output.record() | mitigation_record(result),
        files=lambda: {
            **output.files(),
            **_files(result),
            **mitigated_offer_files(case, assets, result),
        },
        show=show,
        names={*output.names, *subjects},
    )


def mitigation_record(result: SupplyMitigation | None) -> Record:
    """Return what mitigation adds to a market's JSON, which is nothing if no offer was tested."""
    if result is None:
        return {}
    tests = [_test(result, each) for each in result.findings]
    periods = [dict(zip(_PERIOD, each, strict=True)) for each in _periods(result)]
    levels = list(_level_spans(result.levels))
    return {"supply_mitigation": {"tests": tests, "periods": periods, "levels": levels}}


def _level_spans(levels: ReferenceLevels) -> Iterator[Record]:
    """Yield each level once for a run of hours in which all of its unit's are the same."""
    edges = [*map(_time, [*levels.hours, levels.hours[-1] + HOUR])]
    for unit, name in enumerate(levels.offered.names):
        for own, run in groupby(range(len(levels.hours)), partial(_levels_in, levels, unit)):
            hours = list(run)
            span = {"asset": name, "start": edges[hours[0]], "end": edges[hours[-1] + 1]}
            yield from (span | dict(zip(_LEVEL[2:], each, strict=True)) for each in _cells(*own))


def _levels_in(levels: ReferenceLevels, unit: int, hour: int) -> tuple[Sequence[Block], list[int]]:
    return levels.blocks.get((unit, hour), ()), [int(levels.fees[n][unit, hour]) for n in FEES]


def _cells(blocks: Sequence[Block], fees: Sequence[int]) -> Iterator[list[str]]:
    for mw, price, rule in blocks:
        yield ["energy", mw_text(mw), price_text(price), rule]
    for fee, level in zip(FEES, fees, strict=True):
        if level != MISSING:
            yield [fee, "", money_text(level), ""]


def _files(result: SupplyMitigation) -> dict[str, str]:
    tests = (
        [*(_test(result, each) | {"failed": "yes" if each.failed else "no"}).values()]
        for each in result.findings
    )
    return {
        "mitigation_tests.csv": csv_text(_TEST, tests),
        "mitigation_periods.csv": csv_text(_PERIOD, _periods(result)),
        "mitigation_levels.csv": csv_text(_LEVEL, _levels(result.levels)),
    }


def _reasons(result: SupplyMitigation, name: str) -> Iterator[str]:
    for each in result.findings:
        if each.subject == name:
            when, verdict = (
                show_time(result.starts[each.step]),
                "fails" if each.failed else "passes",
            )
            yield (
                "{when}: {verdict} the {test} test ({rule}), for {note}. "
                "In {unit}, {tested} against {against}, with a limit of {limit}."
            ).format(when=when, verdict=verdict, **_test(result, each))
    for asset, start, end, rule in result.periods():
        if asset == name:
            yield f"At its Reference Levels from {show_time(start)} to {show_time(end)} ({rule})."


def _test(result: SupplyMitigation, each: Finding) -> Record:
    numbers = map(each.measure.text, (each.value, each.reference, each.limit))
    what = (_time(result.starts[each.step]), each.subject, each.test, each.rule)
    cells = (*what, each.measure.value, *numbers, each.failed, each.note)
    return dict(zip(_TEST, cells, strict=True))


def _periods(result: SupplyMitigation) -> list[list[str]]:
    return [[name, _time(start), _time(end), rule] for name, start, end, rule in result.periods()]


def _levels(levels: ReferenceLevels) -> Iterator[list[str]]:
    starts = [*map(_time, levels.hours)]
    for unit, name in enumerate(levels.offered.names):
        for hour, start in enumerate(starts):
            yield from ([name, start, *each] for each in _cells(*_levels_in(levels, unit, hour)))


def _time(instant: datetime) -> str:
    return instant.astimezone(EASTERN).isoformat()
