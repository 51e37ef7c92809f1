"""A backup's file: a zip of a manifest and, for each table, one line of JSON a row."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from fcm.backup.schema import Migration
from market.faults import Refusal

FORMAT = 1
MANIFEST = "manifest.json"
LARGEST_MANIFEST = 2**20
LONGEST_ROW = 2**29


@dataclass(frozen=True)
class Manifest:
    version: str
    taken_at: str
    migrations: list[Migration]
    columns: dict[str, list[str]]
    rows: dict[str, int]
    audit_entries: int
    first_hash: str
    last_hash: str
    format: int = FORMAT

    def summary(self) -> dict[str, str]:
        return {
            "version": self.version,
            "taken_at": self.taken_at,
            "rows": str(sum(self.rows.values())),
            "audit_entries": str(self.audit_entries),
            "last_hash": self.last_hash,
        }

    def __str__(self) -> str:
        return (
            f"Rows: {sum(self.rows.values()):,}. Audit entries: {self.audit_entries:,}. "
            f"The last entry's hash is {self.last_hash or 'empty'}."
        )


def member(table: str) -> str:
    return f"tables/{table}.jsonl"


class Archive:
    def __init__(self, path: Path, zipped: ZipFile) -> None:
        self.path, self._zipped = path, zipped
        self.manifest = self._read_manifest()

    def lines(self, table: str) -> Iterator[bytes]:
        """Yield a table's rows as stored. The zip's checksum is tested as the last is read."""
        count = 0
        with self._reading(member(table)), self._zipped.open(member(table)) as stream:
            while line := stream.readline(LONGEST_ROW):
                if not line.endswith(b"\n"):
                    raise ValueError(f"a row is cut short, or is over {LONGEST_ROW // 2**20} MB")
                count += 1
                if count > self.manifest.rows[table]:
                    break
                yield line
            if count != self.manifest.rows[table]:
                raise ValueError(f"it should have {self.manifest.rows[table]:,} rows")

    def _read_manifest(self) -> Manifest:
        if MANIFEST not in self._zipped.namelist():
            raise Refusal(f"{self.path} was not written by fcm backup: it has no {MANIFEST}.")
        with self._reading(MANIFEST), self._zipped.open(MANIFEST) as stream:
            given: dict[str, Any] = json.loads(stream.read(LARGEST_MANIFEST))
            if given["format"] > FORMAT:
                raise Refusal(f"{self.path} was written by a later fcm, {given['version']}.")
            given["migrations"] = [(app, name) for app, name in given["migrations"]]
            return Manifest(**given)

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except (
            *(BadZipFile, zlib.error, EOFError, OSError),
            *(KeyError, TypeError, ValueError, RuntimeError),
        ) as error:
            raise Refusal(f"{self.path} is damaged in {name}: {error}.") from None


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    try:
        zipped = ZipFile(path)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
    except BadZipFile:
        raise Refusal(f"{path} was not written by fcm backup, or is cut short.") from None
    with zipped:
        yield Archive(path, zipped)
