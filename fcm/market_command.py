"""The command of any market, made from its declaration."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from fcm.running import Run, run_case
from market.declaration import Market
from market.faults import Refusal
from market.tables import write_files
from market.terminal import progress_bar
from registry.commands import FcmCommand


class MarketCommand(FcmCommand):
    def __init__(self, market: Market) -> None:
        super().__init__()
        self.market, self.help = market, f"{market.summary}."

    def add_arguments(self, parser: CommandParser) -> None:
        market, add = self.market, parser.add_argument
        add("case", type=Path, metavar="CASE", help="a folder of tables, or a workbook")
        later = "more of them, such as another command's --out; a later table replaces an earlier"
        add("more", type=Path, nargs="*", default=[], metavar="MORE", help=later)
        add("--json", action="store_true", help="print one JSON object")
        add("--out", type=Path, metavar="DIR", help="write the result tables here")
        add("--all", action="store_true", help="list every row")
        parser.set_defaults(explain=[], totals=False, report=None, simulated=False)
        if market.takes_simulated:
            study = "for a study: take the readings that dispatch_real_time simulated"
            add("--simulated", action="store_true", help=study)
        if market.writes_case:
            add("--force", action="store_true", help="replace tables that differ")
        if market.subject:
            reasons = f"give the reasons for this {market.subject.lower()} (may be repeated)"
            add("--explain", action="append", default=[], metavar=market.subject, help=reasons)
        if market.has_lines:
            add("--totals", action="store_true", help="leave the lines out of --json and --out")
        if market.has_report:
            add("--report", type=Path, metavar="FILE.html", help="write a one-page report")
        for option in market.options:
            add(option.flag, help=option.help, **option.argument)

    def handle(self, *args: Any, **options: Any) -> None:
        market, path, out, report = self.market, options["case"], options["out"], options["report"]
        own = {each.name: options[each.name] for each in market.options}
        paths = [path, *options["more"]]
        if market.takes_json(path) and not options["more"]:
            self._run_json(options, own)
            return
        if out and out.resolve() in map(Path.resolve, paths):
            raise Refusal("--out must not be the case's own folder, whose tables it would replace")
        if report and report.suffix.lower() not in (".html", ".htm"):
            raise Refusal(f"--report writes a web page, so {report} must end in .html")
        with progress_bar(self.stderr) as stage:
            run = self.read(
                path,
                market.tables,
                lambda case: run_case(market, case, stage, own),
                stage("Reading"),
                more=options["more"],
                simulated=options["simulated"],
            )
        run.check_explained(options["explain"])
        self.warn(run.warnings)
        self._write(run, options)
        self._print(run, options)

    def _run_json(self, options: dict[str, Any], own: dict[str, Any]) -> None:
        assert self.market.run_json
        if options["out"] or options["explain"]:
            raise Refusal("A JSON file has no prices or tables: use --json for its schedule.")
        record, line = self.market.run_json(options["case"], **own)
        if options["json"]:
            self.print_json(record)
        else:
            self.stdout.write(line)

    def _write(self, run: Run, options: dict[str, Any]) -> None:
        out, report = options["out"], options["report"]
        files = {out / name: each for name, each in run.files().items()} if out else {}
        if out and options["totals"]:
            del files[out / "lines.csv"]
        if report and run.output.report:
            files[report] = run.output.report(options["case"].resolve().name)
        if out and self.market.writes_case:
            self.write_case(out, run.files(), force=options["force"])
        else:
            stale = self._stale(out, files) if out else []
            write_files(files)
            for path in stale:
                path.unlink()
        for path in filter(None, (out, report)):
            self.note(f"Wrote {path}")

    def _stale(self, out: Path, files: Collection[Path]) -> list[Path]:
        """Return the tables of an earlier result in `out` that this one would leave standing."""
        is_result = (out / "edition.csv").is_file() and not (out / "assets.csv").exists()
        paths = (out / f"{table.name}.csv" for table in self.market.occasional if is_result)
        return [path for path in paths if path not in files and path.is_file()]

    def _print(self, run: Run, options: dict[str, Any]) -> None:
        output = run.output
        if output.show and not options["json"]:
            output.show(self.stdout, everything=options["all"], explain=options["explain"])
            self.stdout.write(f"\nWorked out under {run.provenance}.")
        elif output.with_lines and not options["totals"]:
            self.print_chunks(output.with_lines())
        else:
            self.print_json((output.streamed or output.record)())
