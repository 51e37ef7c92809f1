"""Mailing a Meter Data Error's notices to those who are not participants (III.3.8(b), (e))."""

import json
from collections.abc import Iterable
from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from billing.models import AdjustmentRequest, Run
from market.faults import Fault, Refusal
from registry import outbox
from registry.models import AuditEntry, User

MOST_COPIES, _LONGEST = 100, 254


def addresses_in(text: str) -> list[str]:
    """Return the e-mail addresses between commas or spaces, or raise `Refusal`."""
    found = list(dict.fromkeys(text.replace(",", " ").split()))
    if len(found) > MOST_COPIES:
        raise Refusal([Fault(f"give at most {MOST_COPIES} addresses", column="copies")])
    for address in found:
        try:
            validate_email(address if len(address) <= _LONGEST else "")
        except ValidationError:
            fault = Fault("this is not an e-mail address", column="copies", value=address)
            raise Refusal([fault]) from None
    return found


def tell_of_final_settlement(
    now: datetime, requests: Iterable[AdjustmentRequest], run: Run
) -> None:
    """Tell those who had a copy of a request's notice that `run` has met it."""
    subjects = [str(request).lower() for request in requests]
    notices = AuditEntry.objects.filter(action="adjustment.noticed", subject__in=subjects)
    copied = {
        to: each.actor for each in notices for to in json.loads(each.details).get("copies", ())
    }
    subject = f"Final settlement of the Meter Data Error for {run.month:%B %Y}"
    for address, name in copied.items():
        sender = User.objects.get(username=name)
        outbox.queue_copies(now, sender, [address], subject, f"The ISO has issued {run}.")
