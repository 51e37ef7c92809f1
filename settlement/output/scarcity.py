"""Pay for performance as JSON, as tables, for a terminal and as a chart."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from market.calendar import EASTERN, show_start
from market.declaration import Content
from market.tables import csv_text
from market.tables.csv_output import CsvFile
from market.units import Cents, money_text, mw_figure, mw_text, round_half_away, show_money
from settlement.rules.pay_for_performance.events import ScarcityEvent
from settlement.rules.pay_for_performance.results import MonthPerformance, ResourcePerformance
from settlement.rules.pay_for_performance.scores import EventScore
from settlement.rules.pay_for_performance.workings import mwh_text, ratio_text
from settlement.rules.settle import CapacityResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from rich.console import Console

Record = dict[str, Any]
_MOST_NAMED = 6
_INTERVAL = ("interval_start", "load_mw", "reserve_requirement_mw", "ratio")
_SCORE = ("zone", "event_start", "intervals", "ratio", "provided_mwh", "traded_mwh", "score_mwh")
_STOP_LOSS = (
    *("obligation_mw", "above_obligation", "before_stop_loss", "limited_payment", "payment"),
    *("reallocation", "monthly_stop_loss_left", "annual_stop_loss_left"),
)


def performance_records(result: CapacityResult) -> Iterator[tuple[str, Record]]:
    """Yield each month that had scarcity, with its events and scored resources."""
    for month, each in result.performance.items():
        if each.rate is not None:
            yield f"{month:%Y-%m}", _month(each, each.rate)


def _month(month: MonthPerformance, rate: Cents) -> Record:
    return {
        "rate": money_text(rate),
        "events": [_event(event) for event in month.events],
        "resources": {
            name: {
                **dict(zip(_STOP_LOSS, _stop_loss(own), strict=True)),
                "scores": [dict(zip(_SCORE, _score(s), strict=True)) for s in own.scores],
            }
            for name, own in month.resources.items()
        },
    }


def performance_files(result: CapacityResult) -> dict[str, Content]:
    """Return the same as three tables."""
    ratios = (
        [event.zone, event.start_text, mw_text(event.obligation), *row]
        for event in result.scarcity_events
        for row in _intervals(event)
    )

    def scored() -> Iterator[tuple[list[str], str, ResourcePerformance]]:
        for month, each in result.performance.items():
            for name, own in each.resources.items():
                yield [result.case.resources[name].participant, name], f"{month:%Y-%m}", own

    return {
        "balancing_ratios.csv": csv_text(
            ["zone", "event_start", "obligation_mw", *_INTERVAL], ratios
        ),
        "scores.csv": CsvFile(
            ["participant", "resource", *_SCORE],
            lambda: ([*who, *_score(each)] for who, _, own in scored() for each in own.scores),
        ),
        "stop_losses.csv": CsvFile(
            ["participant", "resource", "month", *_STOP_LOSS],
            lambda: ([*who, month, *_stop_loss(own)] for who, month, own in scored()),
        ),
    }


def _event(event: ScarcityEvent) -> Record:
    return {
        "zone": event.zone,
        "start": event.start_text,
        "end": show_start(event.end),
        "obligation_mw": mw_text(event.obligation),
        "ratio": ratio_text(event.ratio),
        "intervals": [dict(zip(_INTERVAL, row, strict=True)) for row in _intervals(event)],
    }


def _intervals(event: ScarcityEvent) -> Iterator[list[str]]:
    for each, ratio in zip(event.intervals, event.ratios, strict=True):
        quantities = map(mw_text, (each.load, each.requirement))
        yield [show_start(each.start), *quantities, ratio_text(ratio)]


def _score(score: EventScore) -> list[str]:
    event, energies = (
        score.event,
        [*map(mwh_text, (score.provided, score.traded)), mwh_text(score.score)],
    )
    return [event.zone, event.start_text, str(score.intervals), ratio_text(score.ratio), *energies]


def _stop_loss(own: ResourcePerformance) -> list[str]:
    before = map(round_half_away, (own.above, own.rest))
    after = (own.limited, own.payment, own.reallocation, own.monthly_left, own.annual_left)
    return [mw_text(own.obligation), *map(money_text, (*before, *after))]


def print_events(console: "Console", result: CapacityResult) -> None:
    """Print each scarcity event, and what each month with one paid, charged and stopped."""
    from market.terminal import print_table

    if not (events := result.scarcity_events):
        return
    print_table(
        console,
        "Scarcity events",
        ["Zone", "From", ">Intervals", ">Obligations, MW", ">Mean ratio"],
        (
            [
                e.zone,
                e.start_text,
                str(len(e.intervals)),
                mw_figure(e.obligation),
                ratio_text(e.ratio),
            ]
            for e in events
        ),
    )
    rows = []
    for month, each in result.performance.items():
        if each.rate is not None:
            own = each.resources.values()
            credits, net = sum(max(0, r.payment) for r in own), sum(r.payment for r in own)
            amounts = (each.rate, credits, net - credits, sum(r.escaped for r in own))
            shared = sum(r.reallocation for r in own)
            rows.append([f"{month:%Y-%m}", *map(show_money, (*amounts, shared))])
    columns = ["Month", ">Rate a MWh", ">Credits", ">Charges", ">Stopped", ">Reallocated"]
    print_table(console, "Pay for performance", columns, rows)


def print_stop_losses(console: "Console", result: CapacityResult, names: Sequence[str]) -> None:
    """Print how the named resources, and those of the named participants, stand after scarcity."""
    from market.terminal import print_table

    rows = [
        [
            *(f"{month:%Y-%m}", name, mwh_text(sum(s.score for s in own.scores), grouped=True)),
            *map(show_money, (own.payment, own.monthly_left, own.annual_left)),
        ]
        for month, each in result.performance.items()
        for name, own in each.resources.items()
        if name in names or result.case.resources[name].participant in names
    ]
    if rows:
        columns = ["Month", "Resource", ">Score, MWh", ">Payment", ">Monthly left", ">Annual left"]
        print_table(console, "Scores, and what is left of each stop-loss", columns, rows)


def plot_ratios(result: CapacityResult, axes: "Axes") -> None:
    """Draw each event's ratios under a chart, if there are any and its figure can make room."""
    events, place = result.scarcity_events, axes.get_subplotspec()
    if not (events and place and axes.figure):
        return
    grid = place.subgridspec(2, 1, height_ratios=[5, 2])
    axes.set_subplotspec(grid[0])
    axes.tick_params("y", labelsize="x-small")
    below = axes.figure.add_subplot(grid[1])
    for event in events:
        ratios = [float(ratio) for ratio in event.ratios]
        label = f"{event.zone}, {event.start.astimezone(EASTERN):%b %d, %H:%M}"
        minutes = range(0, 5 * len(ratios) + 1, 5)
        below.step(minutes, [*ratios, ratios[-1]], where="post", label=label)
    below.set(title="Balancing ratios in scarcity", xlabel="Minutes into the event")
    if len(events) <= _MOST_NAMED:
        below.legend(fontsize="x-small")
