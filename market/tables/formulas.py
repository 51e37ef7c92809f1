"""Keeping a spreadsheet from running text as a formula, reversibly."""

import re

# Text that already starts with apostrophes gains one more, so that removing one is always right.
_FORMULA = re.compile(r"['\s]*[-=+@]")
_NEGATIVE_NUMBER = re.compile(r"-\$?[0-9][0-9,]*(?:\.[0-9]+)?")


def guard(text: str) -> str:
    """
    >>> guard("=1+1"), guard("-1.5")
    ("'=1+1", '-1.5')
    """
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
