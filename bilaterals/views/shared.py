"""What these pages have in common."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages

from market.faults import Refusal
from market.tables import Table
from registry.access import SignedIn
from registry.pages.forms import TableForm, sentence, table_form


def form_of(request: SignedIn, table: Table, initial: dict[str, str] | None = None) -> TableForm:
    data = request.POST if request.method == "POST" else None
    return table_form(table, data=data, initial=initial)


def posted_version(request: SignedIn) -> int:
    text = request.POST.get("version", "")
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Refusal("The form did not say which version you saw. Open the trade again.")
    return int(text)


def require_tick(request: SignedIn) -> None:
    if not request.POST.get("sure"):
        raise Refusal("Nothing was done. Tick the box to confirm.")


@contextmanager
def faults_as_messages(request: SignedIn) -> Iterator[None]:
    """Catch a refusal in the block, and show its faults as an error message."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, "\n".join(map(sentence, refusal.faults)))
