"""Telling participants that the ISO has replaced what they sent. Call it inside an operation."""

from collections import defaultdict

from django.db.models import Max

from dasi.models import Part, Receipt
from dasi.tables.parts import OFFERED
from registry.notices import Draft, notify

MOST_NAMED = 20


def tell_replaced(loaded: Receipt) -> None:
    """Notify each participant whose own offer, bid or withdrawal stood until this receipt."""
    key = ("table", "bidder", "name")
    if not (new := set(loaded.parts.filter(table__in=OFFERED).values_list(*key))):
        return
    earlier = Part.objects.filter(receipt__day=loaded.day, receipt__lt=loaded.pk, table__in=OFFERED)
    last = earlier.values(*key).annotate(last=Max("id")).values("last")
    previous = Part.objects.filter(id__in=last).exclude(receipt__participant=None)
    names = defaultdict(set)
    for owner, table, bidder, name in previous.values_list("receipt__participant", *key):
        if (table, bidder, name) in new:
            names[owner].add(name)
    subject = f"The ISO has replaced your day-ahead offers or bids for {loaded.day.day}"
    drafts = []
    for owner, own in sorted(names.items()):
        listed = ", ".join(sorted(own)[:MOST_NAMED])
        if len(own) > MOST_NAMED:
            listed += f" and {len(own) - MOST_NAMED:,} more"
        body = f"What the ISO loaded counts in place of yours for: {listed}. See the day's page."
        drafts.append(Draft(owner, f"entry {loaded.entry_id}", subject, body))
    notify(loaded.entry.at, drafts)
