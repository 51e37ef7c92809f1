"""The base of the product's commands."""

import json
from argparse import SUPPRESS, RawDescriptionHelpFormatter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandParser

from market.faults import Fault, Refusal
from market.progress import Told
from market.reasons import Reason, reason_records
from market.rulebook import Provenance
from market.tables import Case, Settings, Table, read_case, write_files
from market.tables.editions import edition_file
from market.tables.spelling import Speller

T = TypeVar("T")
Content = str | bytes | Iterable[bytes]
MOST_WARNINGS = 20


class FcmCommand(BaseCommand):
    """Standard output holds the result and nothing else. It needs no Django start-up."""

    requires_system_checks = ()
    warnings: Sequence[Reason] = ()
    """Those given so far, all of which go into --json."""

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        kwargs["formatter_class"] = RawDescriptionHelpFormatter
        return super().create_parser(prog_name, subcommand, **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        """Django's own options still parse, but would crowd out the command's in its help."""
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def read(
        self,
        path: Path,
        tables: Sequence[Table | Settings],
        interpret: Callable[[Case], T],
        progress: Told | None = None,
    ) -> T:
        """Read a case. Its warnings are shown even if it is refused, since one may be the cause."""
        case = read_case(path, tables, progress)
        try:
            return interpret(case)
        finally:
            self.warn(case.warnings)

    def write_case(self, folder: Path, tables: Mapping[str, Content], *, force: bool) -> None:
        files = {folder / name: text for name, text in tables.items()}
        for path, text in files.items():
            if not force and path.is_file() and not _holds(path, text):
                raise Refusal(
                    f"{path} already holds something else. Use another folder, or --force"
                )
        write_files(files)

    def warn(self, warnings: Iterable[Fault]) -> None:
        given = list(warnings)
        reasons = (Reason(str(replace(each, rule="")), each.rule) for each in given)
        self.warnings = [*self.warnings, *reasons]
        lines = [f"warning: {warning}" for warning in given]
        if len(lines) > MOST_WARNINGS:
            lines[MOST_WARNINGS:] = [f"warning: and {len(lines) - MOST_WARNINGS:,} more"]
        for line in lines:
            self.note(line)

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def print_json(self, data: Mapping[str, object]) -> None:
        self.stdout.write(json.dumps({**data, "warnings": reason_records(self.warnings)}))


class CaseCommand(FcmCommand):
    """A rule run on files: the same CASE, --json, --out, --all and --explain for each."""

    subject = ""
    """What --explain names."""
    provenance: Provenance | None = None
    """Known once the case is read."""

    def execute(self, *args: Any, **options: Any) -> None:
        super().execute(*args, **options)
        if self.provenance and not options["json"]:
            self.stdout.write(f"\nWorked out under {self.provenance}.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "case", type=Path, metavar="CASE", help="a folder of tables, or a workbook"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the result tables here")
        parser.add_argument("--all", action="store_true", help="list every row")
        parser.add_argument(
            "--explain",
            action="append",
            default=[],
            metavar=self.subject,
            help=f"give the reasons for this {self.subject.lower()} (may be repeated)",
        )

    def read_input(
        self,
        options: Mapping[str, Any],
        tables: Sequence[Table | Settings],
        interpret: Callable[[Case], T],
        progress: Told | None = None,
    ) -> T:
        case, out = options["case"], options["out"]
        if out and out.resolve() == case.resolve():
            raise Refusal("--out must not be the case's own folder, whose tables it would replace")

        def interpreted(read: Case) -> T:
            inputs = interpret(read)
            self.provenance = Provenance(read.settings["rules"])
            return inputs

        return self.read(case, tables, interpreted, progress)

    def check_explained(self, options: Mapping[str, Any], known: Collection[str]) -> None:
        for name in options["explain"]:
            if name not in known:
                hint = Speller(known).hint(name)
                raise Refusal(f"--explain: there is no {self.subject.lower()} {name!r}{hint}")

    def write_out(self, options: Mapping[str, Any], files: Callable[[], Mapping[str, Any]]) -> None:
        if out := options["out"]:
            write_files(self.out_files(out, files()))
            self.note(f"Wrote {out}")

    def out_files(self, out: Path, files: Mapping[str, Any]) -> dict[Path, Any]:
        """Return where each result table goes, with the one that names the edition."""
        assert self.provenance
        return {
            out / name: each for name, each in {**files, **edition_file(self.provenance)}.items()
        }


class HourlyCommand(CaseCommand):
    """A settlement with so many lines that they are streamed, or left out."""

    subject = "NAME"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--totals", action="store_true", help="leave the lines out of --json and --out"
        )

    def print_chunks(self, chunks: Iterable[str | bytes]) -> None:
        """Print one JSON object that comes in pieces, with the warnings as its first key."""
        texts = (chunk if isinstance(chunk, str) else chunk.decode() for chunk in chunks)
        warnings = json.dumps(reason_records(self.warnings))
        self.stdout.write(f'{{"warnings": {warnings}, {next(texts).removeprefix("{")}', ending="")
        for text in texts:
            self.stdout.write(text, ending="")
        self.stdout.write("")


def _holds(path: Path, content: Content) -> bool:
    """Content that is streamed can be read only once, so it counts as different."""
    return path.read_bytes() == content.encode() if isinstance(content, str) else False
