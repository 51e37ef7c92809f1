from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from bilaterals import samples as bilaterals
from dasi import samples as day_ahead
from energy import samples as energy
from fca import samples as auction
from market.faults import Refusal
from market.progress import progress_bar
from qualification import samples as qualification
from registry.commands import Content, FcmCommand
from settlement import samples as capacity

MOST_SCALE = 50
TEN_AT_MOST = ("energy", "day-ahead")
"""At a greater scale, these would pass the limits on a case."""

SAMPLES: dict[str, tuple[Callable[..., Mapping[str, Content]], str]] = {
    "auction": (auction.sample_files, "clear_auction"),
    "qualification": (qualification.sample_files, "qualify"),
    "reconfiguration": (auction.reconfiguration_files, "clear_reconfiguration"),
    "bilaterals": (bilaterals.sample_files, "review_bilaterals"),
    "capacity": (capacity.sample_files, "settle_capacity"),
    "energy": (energy.sample_files, "settle_energy"),
    "day-ahead": (day_ahead.sample_files, "clear_day_ahead"),
}
"""For each kind: what makes its files, and the command that runs them."""
ONLY_FOR = {
    "all_hours": ["qualification"],
    "days": ["energy"],
    "small": ["energy", "day-ahead"],
    "parquet": ["energy"],
}


class Command(FcmCommand):
    help = "Write a synthetic case the size of New England. The same seed gives the same files."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=SAMPLES, help="the market")
        parser.add_argument("folder", type=Path, metavar="DIR", help="write the tables here")
        parser.add_argument(
            "--scale", type=_up_to(MOST_SCALE), default=1, metavar="N", help="N times the size"
        )
        parser.add_argument("--seed", type=int, default=1, metavar="S", help="picks another market")
        parser.add_argument(
            "--all-hours",
            action="store_true",
            help="for qualification: write every hour's output (about 1 GB), not only the "
            "reliability hours",
        )
        parser.add_argument(
            "--days", type=_up_to(energy.MOST_DAYS), metavar="N", help="for energy: only N days"
        )
        parser.add_argument(
            "--small", action="store_true", help="for energy or day-ahead: a few dozen assets"
        )
        parser.add_argument(
            "--parquet", action="store_true", help="for energy: write the long tables as Parquet"
        )
        parser.add_argument("--force", action="store_true", help="replace tables that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        kind, folder = options["kind"], options["folder"]
        make, command = SAMPLES[kind]
        extras = {name: options[name] for name in ONLY_FOR if options[name]}
        for name in extras:
            if kind not in ONLY_FOR[name]:
                kinds = " or ".join(ONLY_FOR[name])
                raise Refusal(f"--{name.replace('_', '-')} is only for the {kinds} sample")
        if kind in TEN_AT_MOST and options["scale"] > 10:
            raise Refusal(f"--scale may be at most 10 for the {kind} sample")
        with progress_bar(self.stderr) as stage:
            if kind == "energy":
                extras["progress"] = stage("Writing")
            files = make(scale=options["scale"], seed=options["seed"], **extras)
            self.write_case(folder, files, force=options["force"])
        self.stdout.write(f"Wrote a synthetic case. Run it with: fcm {command} {folder}")


def _up_to(most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= most):
            raise ArgumentTypeError(f"must be a whole number from 1 to {most}")
        return int(text)

    return read
