"""The base of the product's commands."""

import json
from argparse import SUPPRESS, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandParser

from market.faults import Fault, Refusal
from market.tables import Case, Settings, Table, read_case, write_files

T = TypeVar("T")
MOST_WARNINGS = 20


class FcmCommand(BaseCommand):
    """Standard output holds the result and nothing else. It needs no Django start-up."""

    requires_system_checks = ()

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        kwargs["formatter_class"] = RawDescriptionHelpFormatter
        return super().create_parser(prog_name, subcommand, **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        """Django's own options still parse, but would crowd out the command's in its help."""
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def read(
        self, path: Path, tables: Sequence[Table | Settings], interpret: Callable[[Case], T]
    ) -> T:
        """Read a case. Its warnings are shown even if it is refused, since one may be the cause."""
        case = read_case(path, tables)
        try:
            return interpret(case)
        finally:
            self.warn(case.warnings)

    def write_case(self, folder: Path, tables: Mapping[str, str], *, force: bool) -> None:
        files = {folder / name: text for name, text in tables.items()}
        for path, text in files.items():
            if not force and path.is_file() and path.read_bytes() != text.encode():
                raise Refusal(
                    f"{path} already holds something else. Use another folder, or --force"
                )
        write_files(files)

    def warn(self, warnings: Iterable[Fault]) -> None:
        lines = [f"warning: {warning}" for warning in warnings]
        if len(lines) > MOST_WARNINGS:
            lines[MOST_WARNINGS:] = [f"warning: and {len(lines) - MOST_WARNINGS:,} more"]
        for line in lines:
            self.note(line)

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def print_json(self, data: object) -> None:
        self.stdout.write(json.dumps(data))
