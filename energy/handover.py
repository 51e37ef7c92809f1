"""Every kind of the ISO's files that is known, which the portal supplies."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from market.iso_files.reconciliation import ReportKind


def kinds_of(content: bytes) -> str | None:
    """The `KINDS` of the app that can convert a file, if one can."""
    converters = import_module(settings.FCM_ISO_FILES).converters({})
    return next((each.kinds for each in converters if each.recognises(content)), None)


def report_kinds() -> Sequence["ReportKind"]:
    return list(import_module(settings.FCM_ISO_FILES).REPORT_KINDS)
