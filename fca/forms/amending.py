"""Renaming and cancelling an auction."""

from django import forms

from market.tables.limits import NAME_LENGTH
from registry.guards import LONGEST_TEXT


class RenameForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)


class CancelForm(forms.Form):
    reason = forms.CharField(
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 3}),
        help_text="It enters the audit log. Participants who can see the auction read it.",
    )
    sure = forms.BooleanField(label="I understand that this cannot be undone")
