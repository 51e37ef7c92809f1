import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.sweeping.running import market_named, run_sweep
from fcm.sweeping.scenarios import read_scenarios
from fcm.sweeping.working import Job
from market.declaration import Content
from market.faults import Fault, Refusal
from market.tables import write_files
from market.terminal import progress_bar
from registry.commands import FcmCommand


class Command(FcmCommand):
    help = "Run a market on a case and on each of a table of scenarios, and give one tidy table."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("market", metavar="COMMAND", help="a command that runs a case, such as clear_auction")
        add("case", type=Path, metavar="CASE", help="a folder of tables, or a workbook")
        later = "more of them; a later table replaces an earlier"
        add("more", type=Path, nargs="*", default=[], metavar="MORE", help=later)
        add("--scenarios", type=Path, required=True, metavar="FILE", help="the table of changes")
        path = "a figure in the command's JSON, such as `zones.*.price` (may be repeated)"
        add("--measure", action="append", default=[], metavar="PATH", help=path)
        own = "one of the command's own options, such as gap=0.01 (may be repeated)"
        add("--option", action="append", default=[], metavar="NAME[=VALUE]", help=own)
        add("--simulated", action="store_true", help="take a dispatch's simulated readings")
        add("--workers", type=int, metavar="N", help="processes to start; by default one a core")
        add("--celery", action="store_true", help="use the Celery workers at REDIS_URL instead")
        add("--json", action="store_true", help="print one JSON object")
        add("--out", type=Path, metavar="DIR", help="write the table here")
        add("--report", type=Path, metavar="FILE.html", help="write a page with charts")
        add("--all", action="store_true", help="list every row")

    def handle(self, *args: Any, **options: Any) -> None:
        market, out, report = market_named(options["market"]), options["out"], options["report"]
        parts = [options["case"], *options["more"]]
        if out and out.resolve() in map(Path.resolve, parts):
            raise Refusal("--out must not be the case's own folder")
        if report and report.suffix.lower() not in (".html", ".htm"):
            raise Refusal(f"--report writes a web page, so {report} must end in .html")
        warnings: list[Fault] = []
        scenarios = read_scenarios(options["scenarios"], market.tables, warnings)
        self.warn(warnings)
        flags = [word for each in options["option"] for word in _words(each)]
        job = Job(market, parts, options["measure"], flags, options["simulated"])
        with progress_bar(self.stderr) as stage:
            sweep, run = run_sweep(
                job, scenarios, stage, options["workers"], celery=options["celery"]
            )
        self.warn(run.warnings)

        assert run.output.report and run.output.show  # noqa: PT018
        files: dict[Path, Content] = {out / n: c for n, c in run.files().items()} if out else {}
        if report:
            files[report] = run.output.report(options["case"].resolve().name)
        write_files(files)
        for path in filter(None, (out, report)):
            self.note(f"Wrote {path}")
        if options["json"]:
            self.print_json(run.output.record())
        else:
            run.output.show(self.stdout, everything=options["all"])
        if sweep.failed:
            sys.exit(1)


def _words(option: str) -> list[str]:
    """
    >>> _words("time_limit=60"), _words("accept-unproved")
    (['--time-limit', '60'], ['--accept-unproved'])
    """
    name, _, value = option.partition("=")
    return ["--" + name.replace("_", "-"), *value.split()]
