"""Workbooks, as a grid for each sheet.

The library that reads them allocates a sheet's whole rectangle at once, and ends the process if it
cannot. A few hundred bytes can ask for gigabytes, so it runs in a child process, under limits.
"""

import json
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass

from market.tables import limits
from market.tables.decoding import refuse_other_formats
from market.tables.grid import Grid, Unreadable
from market.tables.spelling import fold

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"
DAMAGED = "the file cannot be read as a workbook: it is damaged, or is not an xlsx, xls or ods file"
TOO_SPREAD = (
    f"a sheet may span at most {limits.CELLS:,} cells: look for a stray cell far from the table"
)
_TOO_BIG = (
    f"reading a workbook may take at most {limits.WORKBOOK_MEMORY // limits.MEGABYTE:,} MB of "
    "memory: look for a stray cell far from the table, or a very long text in many cells"
)
_CHILD = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from market.tables.unpacking import main; main(json.loads(sys.argv[2]))"
)


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    content: Grid | Unreadable | None
    """None if the sheet was not asked for."""

    def grid(self) -> Grid:
        if isinstance(self.content, Grid):
            return self.content
        raise self.content or Unreadable(f"the sheet {self.name!r} was not read")


def is_workbook(content: bytes) -> bool:
    """Return whether some bytes are a workbook. A file's extension is often wrong."""
    return content.startswith((ZIP_MARK, OLE_MARK))


def read_sheets(
    content: bytes, tables: Iterable[str], *, or_all: bool, top_only: bool = False
) -> list[Sheet]:
    """List a workbook's sheets, and read those named for `tables`.

    If there are none and `or_all` is set, read every sheet. `top_only` gives just the rows that
    may hold a header.
    """
    import subprocess

    if not is_workbook(content):
        refuse_other_formats(content)
        raise Unreadable(DAMAGED)
    if content.startswith(OLE_MARK) and "EncryptedPackage".encode("utf-16-le") in content:
        raise Unreadable("the workbook has a password: save a copy without one")
    request = {"tables": [fold(name) for name in tables], "or_all": or_all, "top_only": top_only}
    command = [sys.executable, "-I", "-c", _CHILD, json.dumps([*map(str, sys.path)])]
    try:
        child = subprocess.run(
            [*command, json.dumps(request)],
            input=content,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise Unreadable(f"the workbook takes over {limits.WORKBOOK_SECONDS} s to read") from None
    except OSError as error:
        raise Unreadable(f"the workbook reader could not be started: {error.strerror}") from None
    if child.returncode:
        if b"ModuleNotFoundError" in child.stderr:
            raise Unreadable("workbooks cannot be read, because python-calamine is not installed")
        too_big = re.search(rb"memory allocation|MemoryError|limit exceeded", child.stderr)
        raise Unreadable(_TOO_BIG if too_big else DAMAGED)
    answer = json.loads(child.stdout)
    if "problem" in answer:
        raise Unreadable(answer["problem"])
    sheets = []
    for found in answer["sheets"]:
        read: Grid | Unreadable | None = None
        if "problem" in found:
            read = Unreadable(found["problem"], found["line"])
        elif "rows" in found:
            read = Grid("", found["rows"], found["lines"])
            read.errors = {(line, place): why for line, place, why in found["errors"]}
        sheets.append(Sheet(found["name"], read))
    return sheets
