"""A large text file as blocks of whole rows, in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from market.tables import limits
from market.tables.grid import Unreadable

_LINE_END = re.compile(rb"\r\n|\n|\r(?=.)", re.DOTALL)


def next_block(file: IO[bytes], size: int) -> bytes:
    """Read about `size` bytes, up to a line's end that is outside quotation marks if possible."""
    # Finding the end first saves copying the block to add its last line.
    start = file.tell()
    file.seek(start + size)
    size += len(_rest_of_line(file))
    file.seek(start)
    block = file.read(size)
    if b'"' in block and block.count(b'"') % 2:
        more = b""
        while len(more) < 4 * limits.CELL_LENGTH and (line := _rest_of_line(file)):
            more += line
            if line.count(b'"') % 2:
                break
        block += more
    return block


def blocks(file: IO[bytes], size: int) -> Iterator[bytes]:
    while block := next_block(file, size):
        yield block


def count_lines(block: bytes) -> int:
    ends = block.count(b"\n")
    if b"\r" in block:
        ends += block.count(b"\r") - block.count(b"\r\n")
    return ends + (not block.endswith((b"\n", b"\r")))


def _rest_of_line(file: IO[bytes]) -> bytes:
    start = file.tell()
    for size in (1_000, 4 * limits.LINE_LENGTH):
        ahead = file.read(size)
        if end := _LINE_END.search(ahead):
            file.seek(start + end.end())
            return ahead[: end.end()]
        if len(ahead) < size:
            return ahead
        file.seek(start)
    raise Unreadable(f"a line may have at most {limits.LINE_LENGTH:,} characters")


@contextmanager
def as_utf8(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield the file as it is, or a copy in UTF-8 if it is UTF-16."""
    mark = file.read(2)
    file.seek(0)
    if mark not in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        yield file
        return
    decoder = codecs.getincrementaldecoder("utf-16")()
    with SpooledTemporaryFile(limits.FILE_BYTES) as copy:
        try:
            while chunk := file.read(limits.MEGABYTE):
                copy.write(decoder.decode(chunk).encode())
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            message = "the file starts as UTF-16 but does not go on so"
            raise Unreadable(f"{message}: save it again as CSV UTF-8") from None
        copy.seek(0)
        yield copy
