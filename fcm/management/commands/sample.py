from collections import defaultdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.markets import MARKETS, by_name
from market.arguments import whole_number
from market.declaration import Option
from market.faults import Refusal
from market.terminal import progress_bar
from registry.commands import FcmCommand


def _options() -> dict[str, tuple[Option, list[str]]]:
    """Return each option that some samples have, with their kinds."""
    options, kinds = {}, defaultdict(list)
    for market in MARKETS:
        for option in market.sample.options if market.sample else ():
            options[option.name] = option
            kinds[option.name].append(market.name)
    return {name: (option, kinds[name]) for name, option in options.items()}


class Command(FcmCommand):
    help = "Write a synthetic case the size of New England. The same seed gives the same files."

    def add_arguments(self, parser: CommandParser) -> None:
        samples = {each.name: each.sample for each in MARKETS if each.sample}
        scale = whole_number(max(each.most_scale for each in samples.values()))
        parser.add_argument("kind", choices=list(samples), help="the market")
        parser.add_argument("folder", type=Path, metavar="DIR", help="write the tables here")
        parser.add_argument("--scale", type=scale, default=1, metavar="N", help="N times the size")
        parser.add_argument("--seed", type=int, default=1, metavar="S", help="picks another market")
        for option, kinds in _options().values():
            about = f"for {' or '.join(kinds)}: {option.help}"
            parser.add_argument(option.flag, help=about, **option.argument)
        parser.add_argument("--force", action="store_true", help="replace tables that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        market, folder, own = by_name(options["kind"]), options["folder"], {}
        assert market.sample
        for name, (option, kinds) in _options().items():
            if options[name] and market.name not in kinds:
                raise Refusal(f"{option.flag} is only for the {' or '.join(kinds)} sample")
            if options[name]:
                own[name] = options[name]
        if options["scale"] > (most := market.sample.most_scale):
            raise Refusal(f"--scale may be at most {most} for the {market.name} sample")
        with progress_bar(self.stderr) as stage:
            if market.sample.tells_progress:
                own["progress"] = stage("Writing")
            files = market.sample.make(scale=options["scale"], seed=options["seed"], **own)
            self.write_case(folder, files, force=options["force"])
        self.stdout.write(f"Wrote a synthetic case. Run it with: fcm {market.command} {folder}")
