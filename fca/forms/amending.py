"""Renaming and cancelling an auction."""

from django import forms

from market.tables.limits import NAME_LENGTH
from registry.pages.forms import text_area


class RenameForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)


class CancelForm(forms.Form):
    reason = text_area(
        help_text="It enters the audit log. Participants who can see the auction read it.",
    )
    sure = forms.BooleanField(label="I understand that this cannot be undone")
