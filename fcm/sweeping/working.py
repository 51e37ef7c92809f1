"""Running one scenario, wherever that is done."""

import json
from argparse import ArgumentError, ArgumentParser
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from fcm.running import run_case
from fcm.sweeping.base import Base, Part
from fcm.sweeping.measures import Figure, measure
from fcm.sweeping.scenarios import Scenario
from market.declaration import Market
from market.faults import CheckFailed, Refusal
from market.progress import no_progress

_MOST_LINES = 10


@dataclass
class Outcome:
    scenario: str
    figures: list[Figure] = field(default_factory=list)
    rules: str = ""
    warnings: list[str] = field(default_factory=list)
    failure: str = ""

    @classmethod
    def from_json(cls, text: str | bytes) -> "Outcome":
        record = json.loads(text)
        return cls(**{**record, "figures": [Figure(*each) for each in record["figures"]]})


def as_json(each: Scenario | Outcome) -> str:
    return json.dumps(asdict(each))


@dataclass
class Job:
    """What the scenarios of a sweep share."""

    market: Market
    parts: Sequence[Part]
    measures: Sequence[str] = ()
    flags: Sequence[str] = ()
    """The market's own options, as its command takes them."""
    simulated: bool = False

    @cached_property
    def base(self) -> Base:
        return Base(self.parts, self.market.tables, simulated=self.simulated)

    @cached_property
    def options(self) -> Mapping[str, Any]:
        parser = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
        for option in self.market.options:
            parser.add_argument(option.flag, **option.argument)
        try:
            options, unknown = parser.parse_known_args(self.flags)
        except ArgumentError as error:
            raise Refusal(str(error)) from None
        if unknown:
            raise Refusal(f"{self.market.command} has no option {unknown[0]}.")
        return vars(options)

    def choices(self) -> dict[str, Any]:
        """Return all but the market and the case, for JSON."""
        return {"measures": self.measures, "flags": self.flags, "simulated": self.simulated}

    def run(self, scenario: Scenario) -> Outcome:
        """Return a scenario's figures, or why it has none."""
        if scenario.faults:
            return Outcome(scenario.name, failure=_shortened("\n".join(scenario.faults)))
        try:
            case = self.base.changed(scenario)
            run = run_case(self.market, case, no_progress, self.options)
            brief = run.output.brief()
            figures = measure(brief, run.output.record, self.measures or self.market.measures)
        except Refusal as refusal:
            failure = str(refusal)
        except CheckFailed as error:
            failure = f"The result failed its independent check, and is withheld: {error}"
        except Exception as error:  # a defect in one scenario must not lose the others
            failure = f"fcm has a defect here: {type(error).__name__}: {error}"
        else:
            warnings = [*scenario.warnings, *map(str, (*case.warnings, *run.warnings))]
            warnings += filter(None, [brief.get("unproved")])
            return Outcome(scenario.name, figures, str(run.provenance.rules), warnings)
        return Outcome(scenario.name, failure=_shortened(failure))


def _shortened(failure: str) -> str:
    lines = failure.splitlines()
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES:,} more"]
    return "\n".join(lines)
