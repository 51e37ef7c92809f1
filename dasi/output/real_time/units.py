"""An asset's real-time dispatch with its reasons, in words and as the server stores it."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from dasi.output.real_time.records import cents_text
from dasi.output.records import mw_text
from dasi.rules.real_time.inputs import MINUTE, STEP
from dasi.rules.real_time.reasons import Commitment, Reason, Step, asset_steps
from dasi.rules.real_time.results import PRODUCTS, RealTimeResult

REASONS = "reasons.jsonl"
_PRICES = ("last_offer", "next_offer", "with_fees", "lmp", "penalty", "reserve_price")
_QUANTITIES = ("desired", "least", "most", "limit", "last_mw")
_REASONS = {
    Reason.UNAVAILABLE: ("Unavailable", "It is unavailable."),
    Reason.OFFLINE: ("Offline", "It is offline. Its LMP is {lmp}."),
    Reason.EMERGENCY: (
        "Below its minimum",
        "A Minimum Generation Emergency takes it below its minimum of {least} (III.2.5(c)).",
    ),
    Reason.ENERGY_LIMITED: (
        "Out of energy",
        "The energy that it has left allows {most}, of its maximum of {limit}.",
    ),
    Reason.SAVING: (
        "Saving energy",
        "Its next MW is offered at {next_offer}, under its LMP of {lmp}, but the energy is saved "
        "for the rest of its day-ahead schedule (III.1.11.3(a)).",
    ),
    Reason.AT_MAXIMUM: (
        "At its maximum",
        "It is at its maximum of {most}, where its offer is {last_offer}. Its LMP is {lmp}.",
    ),
    Reason.RAMPING_UP: (
        "Ramping up",
        "It can ramp no higher from {last_mw}. Its next MW is offered at {next_offer}, and its "
        "LMP is {lmp}.",
    ),
    Reason.HELD_FOR_RESERVE: (
        "Held for reserve",
        "Its next MW is offered at {next_offer}, under its LMP of {lmp}, but all of its room up "
        "to {most} is held as reserve, with TMSR at {reserve_price} (III.2.7A).",
    ),
    Reason.AT_MINIMUM: (
        "At its minimum",
        "It is at its minimum of {least}. Its next MW is offered at {next_offer}, and its LMP is "
        "{lmp}.",
    ),
    Reason.RAMPING_DOWN: (
        "Ramping down",
        "It can ramp no lower from {last_mw}. Its offer there is {last_offer}, and its LMP is "
        "{lmp}.",
    ),
    Reason.MARGINAL: ("Marginal", "It is marginal: its offer equals its LMP of {lmp} (III.2.5)."),
    Reason.BETWEEN_BLOCKS: (
        "Between blocks",
        "Its LMP of {lmp} is above the offer for its last MW, {last_offer}, and below that for "
        "its next, {next_offer}.",
    ),
    Reason.WITHIN_LIMITS: (
        "Within its limits",
        "Its offer there is {last_offer}, and no limit holds it. Its LMP of {lmp} differs, since "
        "prices come from a second run with rules of its own (III.2.4, III.2.5).",
    ),
    Reason.BID: ("As bid", "It bid for {most}, and its LMP is {lmp}."),
}
_COMMITMENTS = {
    Commitment.OFF: "Off",
    Commitment.SCHEDULED: "Committed",
    Commitment.SELF_SCHEDULED: "Self-Scheduled",
    Commitment.LOOK_AHEAD: "Look-ahead",
    Commitment.BID: "Bid",
}


class Dispatched(NamedTuple):
    """One asset in one interval."""

    start: datetime
    step: Step
    mitigation: str
    """The section under which its offer is at its Reference Levels, if it is."""

    @property
    def commitment(self) -> str:
        """Return who has it on, in a word."""
        return _COMMITMENTS[Commitment(self.step.commitment)]

    @property
    def label(self) -> str:
        """Return its reason in a few words."""
        return _REASONS[self.step.reason][0]

    @property
    def why(self) -> list[str]:
        """Return its reasons as sentences, with the numbers."""
        return list(self._sentences())

    @property
    def designated(self) -> str:
        """Return its reserve as a sentence."""
        held = (f"{mw_text(getattr(self.step, each))} MW of {each.upper()}" for each in PRODUCTS)
        return f"It is designated {', '.join(held)}."

    def _sentences(self) -> Iterator[str]:
        step = self.step
        texts = {name: f"${cents_text(getattr(step, name))}" for name in _PRICES}
        texts |= {name: f"{mw_text(getattr(step, name))} MW" for name in _QUANTITIES}
        yield _REASONS[step.reason][1].format(**texts).replace("$-", "-$")
        if step.commitment == Commitment.LOOK_AHEAD:
            ran, least = step.seconds // MINUTE, step.min_run // MINUTE
            if not step.seconds:
                yield "The look-ahead starts it now, for energy or reserve (III.1.11.1)."
            elif step.seconds < step.min_run:
                yield f"It has run {ran} minutes of its Minimum Run Time of {least}."
            else:
                yield f"The look-ahead keeps it on, after {ran} minutes (III.1.11.1)."
        if step.with_fees != step.last_offer:
            yield f"With its fees, it counts as {texts['with_fees']} in setting prices (III.2.4)."
        if step.penalty > 0:
            yield f"Reserve is short, and that is {texts['penalty']} of its LMP (III.2.7A)."
        if self.mitigation:
            yield f"It is mitigated, so these offers are its Reference Levels ({self.mitigation})."


def reasons_text(result: RealTimeResult) -> str:
    """Return a line of JSON for each asset, which holds nothing of any other's."""
    imposed = result.supply_mitigation.imposed if result.supply_mitigation else ()
    numbers, lines = {name: n for n, name in enumerate(result.case.hourly.fleet.names)}, []
    for asset, steps in asset_steps(result).items():
        unit = numbers.get(asset, -1)
        record = {
            "start": result.case.intervals[0].isoformat(),
            "columns": dict(zip(Step._fields, steps.T.tolist(), strict=True)),
            "mitigation": {n: own[unit] for n, own in enumerate(imposed) if unit in own},
        }
        lines.append(json.dumps([asset, record], separators=(",", ":")))
    return "\n".join(lines)


def read_reasons(text: str, asset: str) -> list[Dispatched]:
    """Return an asset's intervals from `reasons_text`, or none if it was not in the case."""
    opening = f"[{json.dumps(asset)},"
    if not (line := next((each for each in text.split("\n") if each.startswith(opening)), "")):
        return []
    _, record = json.loads(line)
    start, columns = datetime.fromisoformat(record["start"]), record["columns"]
    return [
        Dispatched(
            start + n * STEP,
            Step(**dict(zip(columns, row, strict=True))),
            record["mitigation"].get(str(n), ""),
        )
        for n, row in enumerate(zip(*columns.values(), strict=True))
    ]
