"""An upload that waits in file storage between its preview and its import.

It is one ZIP file, in no folder that a URL serves. Only its uploader's session knows its name.
"""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from io import BytesIO
from secrets import token_hex
from typing import Any
from zipfile import ZipFile

from django.core.files import File
from django.core.files.storage import storages
from django.http import HttpRequest
from django.utils import timezone

LIFE = timedelta(minutes=30)
_KEY = "held_upload"
_PREVIEW, _FILES = "preview.json", "files/"


@dataclass(frozen=True)
class HeldUpload:
    files: dict[str, bytes]
    preview: dict[str, Any]
    expires: datetime


def hold(request: HttpRequest, files: dict[str, bytes], preview: dict[str, Any]) -> None:
    """Keep the files and what their preview showed, in place of the session's last upload."""
    drop(request)
    packed = BytesIO()
    with ZipFile(packed, "w") as archive:
        archive.writestr(_PREVIEW, json.dumps(preview))
        for name, content in files.items():
            archive.writestr(_FILES + name, content)
    request.session[_KEY] = storages["uploads"].save(f"{token_hex()}.zip", File(packed))


def held(request: HttpRequest) -> HeldUpload | None:
    """Return the session's upload, unless it has none or it has expired."""
    name, storage = request.session.get(_KEY), storages["uploads"]
    if not name:
        return None
    try:
        expires = storage.get_modified_time(name) + LIFE
        with storage.open(name) as file, ZipFile(file) as archive:
            members = {each: archive.read(each) for each in archive.namelist()}
    except FileNotFoundError:
        return None
    if expires <= timezone.now():
        return None
    preview = json.loads(members.pop(_PREVIEW))
    files = {each.removeprefix(_FILES): content for each, content in members.items()}
    return HeldUpload(files, preview, expires)


def drop(request: HttpRequest) -> None:
    if name := request.session.pop(_KEY, None):
        storages["uploads"].delete(name)
