"""The base of the product's commands."""

import json
from argparse import SUPPRESS, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandParser

from market.declaration import Content
from market.faults import Fault, Refusal, warning_records
from market.json_output import json_pieces
from market.progress import ProgressCallback
from market.tables import Case, Settings, Table, write_files
from market.tables.layers import read_layers

T = TypeVar("T")
MOST_WARNINGS = 20


class FcmCommand(BaseCommand):
    """The base of every `fcm` command.

    Standard output holds the result and nothing else. It needs no Django start-up.
    """

    requires_system_checks = ()
    warnings: Sequence[Fault] = ()
    """Those given so far, all of which go into --json."""

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        kwargs["formatter_class"] = RawDescriptionHelpFormatter
        return super().create_parser(prog_name, subcommand, **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        """Add one of Django's own options, but hide it from the command's help."""
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def read(
        self,
        path: Path,
        tables: Sequence[Table | Settings],
        interpret: Callable[[Case], T],
        progress: ProgressCallback | None = None,
        *,
        more: Sequence[Path] = (),
        simulated: bool = False,
    ) -> T:
        """Read a case. Its warnings are shown even if it is refused, since one may be the cause."""
        case = read_layers([path, *more], tables, progress, simulated=simulated)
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
        self.warnings = [*self.warnings, *given]
        lines = [f"warning: {warning}" for warning in given]
        if len(lines) > MOST_WARNINGS:
            lines[MOST_WARNINGS:] = [f"warning: and {len(lines) - MOST_WARNINGS:,} more"]
        for line in lines:
            self.note(line)

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def print_json(self, data: Mapping[str, object]) -> None:
        for piece in json_pieces({**data, "warnings": warning_records(self.warnings)}.items()):
            self.stdout.write(piece, ending="")
        self.stdout.write("")

    def print_chunks(self, chunks: Iterable[str | bytes]) -> None:
        """Print one JSON object that comes in pieces, with the warnings as its first key."""
        texts = (chunk if isinstance(chunk, str) else chunk.decode() for chunk in chunks)
        warnings = json.dumps(warning_records(self.warnings))
        self.stdout.write(f'{{"warnings": {warnings}, {next(texts).removeprefix("{")}', ending="")
        for text in texts:
            self.stdout.write(text, ending="")
        self.stdout.write("")


def _holds(path: Path, content: Content) -> bool:
    """Return whether a file already has this content. Streamed content never matches."""
    return path.read_bytes() == content.encode() if isinstance(content, str) else False
