"""The one way in which a page takes uploaded files."""

from typing import Any, NamedTuple

from django.http import HttpRequest

from market.faults import Refusal
from market.tables.limits import FILE_BYTES, MEGABYTE


class Allowance(NamedTuple):
    files: int
    megabytes: int
    """In all."""

    def __str__(self) -> str:
        if self.files == 1:
            return f"one file, of {self.megabytes} MB"
        return f"{self.files} files, of {self.megabytes} MB in all"


TABLES = Allowance(50, FILE_BYTES // MEGABYTE)
AUCTION_CASE = Allowance(50, 20)  # it is kept between its preview and its import
REPORTS = Allowance(10, 10)
REPORTS_UNPACKED_MEGABYTES = 25
FILINGS = Allowance(50, 2)
SCHEDULE = Allowance(1, 2)


def uploaded(
    request: HttpRequest, allowance: Allowance = TABLES, field: str = "files"
) -> dict[str, bytes]:
    """Return the request's files by name. None is read unless all are within the allowance."""
    files: list[Any] = request.FILES.getlist(field)
    if not files:
        raise Refusal("Choose at least one file.")
    size = sum(each.size for each in files)
    if len(files) > allowance.files or size > allowance.megabytes * MEGABYTE:
        raise Refusal(f"Send at most {allowance}.")
    if len({each.name for each in files}) < len(files):
        raise Refusal("Two of the files have the same name: keep one.")
    return {each.name: each.read() for each in files}
