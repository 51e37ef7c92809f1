"""Files that a browser saves and never displays."""

from collections.abc import Iterable, Mapping
from io import BytesIO
from typing import IO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from django.http import FileResponse, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from market.declaration import Content


class Document(NamedTuple):
    name: str
    media_type: str
    content: bytes | Iterable[bytes]
    """One that is too large to hold comes in chunks, which are sent as they are written."""

    def attachment(self) -> HttpResponseBase:
        kind = HttpResponse if isinstance(self.content, bytes) else StreamingHttpResponse
        headers = {"Content-Disposition": content_disposition_header(True, self.name)}
        return kind(self.content, content_type=self.media_type, headers=headers)


def csv_document(name: str, text: str) -> Document:
    # Without the mark, Excel reads the names in another encoding.
    marked = text if text.isascii() else f"\ufeff{text}"
    return Document(name, "text/csv; charset=utf-8", marked.encode())


def zip_case(packed: IO[bytes], name: str, files: Mapping[str, Content]) -> None:
    """Write a zip that unpacks to one folder, which the case's command takes."""
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for file, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            with archive.open(f"{name}/{file}", "w") as member:
                member.writelines([data] if isinstance(data, bytes) else data)


def case_download(name: str, files: Mapping[str, Content]) -> FileResponse:
    packed = BytesIO()
    zip_case(packed, name, files)
    packed.seek(0)
    return FileResponse(packed, as_attachment=True, filename=f"{name}.zip")
