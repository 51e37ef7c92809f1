"""The hidden field that says for whom a form was drawn, on which page, and from what records."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from django.core import signing
from django.forms import BaseForm
from django.http import HttpRequest
from django.utils.http import escape_leading_slashes

from market.calendar import show_time
from registry import audit
from registry.models import AuditEntry

FIELD = "form_origin"
CSRF_FIELD = "csrfmiddlewaretoken"
_LONGEST_TEXT = 300
_OLDEST = timedelta(days=30)

Values = dict[str, str]
Reader = Callable[[], Mapping[str, object]]


class Origin(NamedTuple):
    user: int
    page: str
    shown: dict[str, Values]
    """The values of each watched record, by its name."""


class Change(NamedTuple):
    record: str
    label: str
    before: str
    after: str


class Changed(Exception):
    """A record is not what the form showed. No view catches this."""

    def __init__(self, changes: list[Change]) -> None:
        self.changes = changes


@dataclass
class _Watched:
    readers: dict[str, Reader] = field(default_factory=dict)
    shown: dict[str, Values] = field(default_factory=dict)
    only: dict[str, set[str] | None] = field(default_factory=dict)
    checked: bool = False


def watch(
    request: HttpRequest, record: str, read: Reader, only: Collection[str] | None = None
) -> None:
    """Refuse this page's form if a record has changed since the page was drawn.

    Call it under one name when drawing the form and when taking it, before the view reads the
    record or runs an operation. `read` gives the record's values from the database, by their
    labels. It is called again under the lock.

    A form that replaces some of the values, as an upload does, calls again with `only` their
    labels, once it knows them. A change to the others then does not hold it up.
    """
    watched = _watched(request)
    watched.readers[record] = read
    # A file may write a name in another letter case.
    watched.only[record] = None if only is None else {label.casefold() for label in only}
    if request.method != "POST":
        watched.shown[record] = _values(read)


def values_of(form: BaseForm) -> dict[str, object]:
    """Return what a form starts with, by label."""
    return {str(each.label): each.value() for each in form}


def last_changes(
    entries: Iterable[AuditEntry], tables: Callable[[AuditEntry], Iterable[str]]
) -> dict[str, object]:
    """Return who last changed each table, and when, given entries of the log, oldest first."""
    last = {table: entry for entry in entries for table in tables(entry)}
    return {
        table: f"Changed by {each.actor or 'the system'}, {show_time(each.at)} ({each})"
        for table, each in last.items()
    }


def check_unchanged(request: HttpRequest) -> None:
    """Raise `Changed` if a watched record differs from what the posted form showed."""
    watched, origin = _watched(request), posted_origin(request)
    changes = []
    for record, read in watched.readers.items():
        if origin and record in origin.shown:
            before, after = origin.shown[record], _values(read)
            only = watched.only[record]
            changes += [
                Change(record, label, _readable(before.get(label)), _readable(after.get(label)))
                for label in before | after
                if before.get(label) != after.get(label)
                and (only is None or label.casefold() in only)
            ]
    if changes:
        raise Changed(changes)
    watched.checked = True


def posted_origin(request: HttpRequest) -> Origin | None:
    try:
        return Origin(*signing.loads(request.POST.get(FIELD, ""), salt=FIELD, max_age=_OLDEST))
    except signing.BadSignature:
        return None


def signed_origin(request: HttpRequest) -> str:
    """Return the field's value for a page that is being drawn."""
    watched, posted = _watched(request), posted_origin(request)
    # A form that comes back refused still rests on what it first showed, unless that was checked.
    shown = (posted.shown if posted else {}) | watched.shown
    for record, read in watched.readers.items():
        if record not in shown or (watched.checked and record not in watched.shown):
            shown[record] = watched.shown[record] = _values(read)
    page = posted.page if posted else escape_leading_slashes(request.get_full_path())
    return signing.dumps([request.user.pk, page, shown], salt=FIELD, compress=True)


def _watched(request: HttpRequest) -> _Watched:
    found: _Watched = vars(request).setdefault("_watched", _Watched())
    return found


def _values(read: Reader) -> Values:
    texts = {label: str(value) for label, value in read().items() if value not in (None, "")}
    # A long text is cut to fit the field. Its hash still shows a change in the rest.
    return {
        label: f"{text[:_LONGEST_TEXT]}…\0{audit.digest(text)}" if text[_LONGEST_TEXT:] else text
        for label, text in texts.items()
    }


def _readable(text: str | None) -> str:
    return (text or "").partition("\0")[0]
