"""Zip archives of tables, unpacked within limits."""

import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile

from market.faults import Fault, Refusal
from market.iso_files.mis_reading import naming
from market.tables import limits
from market.tables.archives import open_archive
from market.tables.loading import File

MOST_MEMBERS = 200


def unpacked(
    files: Mapping[str, bytes], folder: Path, most_bytes: int = limits.UNPACKED_BYTES
) -> Iterator[tuple[str, File]]:
    """Yield each file, with a zip archive's members in place of it, or raise `Refusal`.

    Members go to disk under numbers, never under the names that the archive gives.
    """
    count = size = 0
    for name, content in files.items():
        if not name.lower().endswith(".zip"):
            yield name, content
            continue
        try:
            with naming(name):
                archive = open_archive(content)
            members = [each for each in archive.infolist() if not _is_clutter(each.filename)]
            size += sum(each.file_size for each in members)
            if count + len(members) > MOST_MEMBERS or size > most_bytes:
                most = f"{MOST_MEMBERS} files and {most_bytes // limits.MEGABYTE} MB"
                raise Refusal([Fault(f"archives may hold at most {most} in all", name)])
            if len({each.filename for each in members}) < len(members):
                raise Refusal([Fault("two of its files have the same name", name)])
            # Other methods cannot be unpacked a little at a time.
            if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
                raise Refusal([Fault("pack this with the usual method, Deflate", name)])
            for member in members:
                path = folder / str(count := count + 1)
                with archive.open(member) as packed, path.open("wb") as target:
                    copyfileobj(packed, target)
                yield f"{name}/{member.filename}", path
        except (BadZipFile, EOFError, RuntimeError, ValueError, zlib.error):
            raise Refusal(
                [Fault("this archive is damaged or cut short, or has a password", name)]
            ) from None


def _is_clutter(name: str) -> bool:
    return name.endswith("/") or PurePosixPath(name).name.startswith((".", "~"))
