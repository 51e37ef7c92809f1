"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import repeat

from market.tables import limits
from market.tables.style import BadCell, Style

_NUMBER = re.compile(
    r"(?P<before>[-+($ ]*)(?P<body>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]+))?(?P<after>[-)$ ]*)"
)
_SIGNS = {"|": 1, "+|": 1, "-|": -1, "|-": -1, "(|)": -1}
_TYPOGRAPHY = str.maketrans("−–’\u00a0\u202f\u2009", "--'   ")
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_DASH = re.compile(r"\$? *[-−–—] *\$?")
_NOISY_DIGITS = 11
_OTHER_MARK = {".": ",", ",": "."}


def survey_numbers(texts: Iterable[str], style: Style) -> None:
    """Note which marks a table's numbers use."""
    shown = ""
    for text in texts:
        if text.replace(shown, "", 1).isdigit():  # it would show nothing new
            continue
        try:
            body = _parts(text)[1]
            if _TWO_READINGS.fullmatch(body):
                continue
            _, _, decimal, group = _split(body)
        except BadCell:
            continue
        if group in _OTHER_MARK:
            style.group_marks.add(group)
            decimal = _OTHER_MARK[group]
        if decimal:
            style.decimal_marks.add(decimal)
            shown = decimal


def read_plain_numbers(texts: list[str], places: int, style: Style) -> list[int] | None:
    """Scale a whole column at once, if it is all bare digits and the table's decimal mark."""
    if style.decimal_marks == {","}:
        mark = ","
    elif "," not in style.decimal_marks and (style.decimal_marks or style.delimiter != ";"):
        mark = "."
    else:
        return None
    column = "\n".join(texts) + "\n"
    if column.count("\n") != len(texts):
        return None
    whole = f"-?[0-9]{{1,{limits.DIGITS - places}}}+"
    if re.fullmatch(rf"(?:{whole}[{mark}][0-9]{{{places}}}\n)++", column):
        return list(map(int, column.replace(mark, "").split()))
    if re.fullmatch(rf"(?:{whole}(?:[{mark}][0-9]{{0,{places}}})?\n)++", column):
        halves = map(str.partition, texts, repeat(mark))
        return [int(left + right.ljust(places, "0")) for left, _, right in halves]
    return None


def read_number(text: str, style: Style) -> Fraction:
    """
    >>> read_number("($1,234.50)", Style())
    Fraction(-2469, 2)
    """
    if _DASH.fullmatch(text):  # the zero of an accounting format
        return Fraction(0)
    sign, body, exponent = _parts(text)
    if _TWO_READINGS.fullmatch(body):
        whole, part = body[:-4], body[-3:]
        if not _is_decimal_mark(body, style):
            whole, part = whole + part, ""
    else:
        whole, part, decimal, _ = _split(body)
        if decimal == "," and "." in style.decimal_marks:
            raise BadCell("this has a decimal comma, but other numbers here have a decimal point")
    if len((whole + part).lstrip("0")) > limits.DIGITS:
        raise BadCell(f"a number may have at most {limits.DIGITS} digits")
    digits, shift = sign * int(whole + part), exponent - len(part)
    return Fraction(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def without_noise(value: Fraction, places: int) -> Fraction | None:
    """Return the number of at most `places` that a float's arithmetic blurred, if there is one.

    >>> without_noise(Fraction("102.1000000000058"), 3), without_noise(Fraction("102.1001"), 3)
    (Fraction(1021, 10), None)
    """
    digits = abs(value * 10 ** (limits.NUMBER_LENGTH + limits.EXPONENT))
    if len(str(digits).rstrip("0")) < _NOISY_DIGITS:
        return None
    for kept in range(places + 1):
        # A float is good to 15 digits, and a difference of two large ones to fewer.
        if abs(value - round(value, kept)) <= max(
            abs(value) / 10**15, Fraction(1, 10 ** (kept + 5))
        ):
            return round(value, kept)
    return None


def _parts(text: str) -> tuple[int, str, int]:
    """The sign, the digits with their marks, and the exponent."""
    if len(text) > limits.NUMBER_LENGTH:
        raise BadCell(f"a number of at most {limits.DIGITS} digits is needed")
    match = _NUMBER.fullmatch(text.strip().translate(_TYPOGRAPHY))
    if not match:
        if text.endswith("%"):
            raise BadCell("this is not a share of something, so it cannot be a percentage")
        raise BadCell("this is not a number")
    around = f"{match['before']}|{match['after']}".replace(" ", "").replace("$", "", 1)
    if around not in _SIGNS:
        raise BadCell("this is not a number")
    exponent = int(match["exponent"] or 0)
    if abs(exponent) > limits.EXPONENT:
        raise BadCell(f"an exponent must be from -{limits.EXPONENT} to {limits.EXPONENT}")
    return _SIGNS[around], match["body"], exponent


def _split(body: str) -> tuple[str, str, str, str]:
    """The whole digits, decimal digits, decimal mark and group mark of a one-reading number."""
    whole, decimal, part = body, "", ""
    last = max(body.rfind("."), body.rfind(","))
    if last >= 0 and body.count(body[last]) == 1:
        whole, decimal, part = body.partition(body[last])
    group = ""
    if grouped := _GROUPED.fullmatch(whole):
        group = grouped[1]
        whole = whole.replace(group, "")
    if not (whole + part).isdigit():
        raise BadCell("this is not a number: its separators are out of place")
    return whole, part, decimal, group


def _is_decimal_mark(body: str, style: Style) -> bool:
    """Settle whether the one mark in 1,234 or 1.234 is decimal, or refuse to."""
    mark, shown, semicolons = body[-4], style.decimal_marks, style.delimiter == ";"
    if mark == "." and ("." in shown or not (shown or semicolons)):
        return True  # if the table mixes its marks, the decimal commas are the faults
    if shown == {mark}:
        return True
    # A workbook's number cells say nothing of how its text cells were typed.
    if style.is_us or (shown == {_OTHER_MARK[mark]} and (semicolons or mark in style.group_marks)):
        return False
    small, large = body.replace(",", "."), body.replace(mark, "")
    raise BadCell(
        f"this could be {small} or {large}, and the table's other numbers do not settle which: "
        f"write {small}0 or {large}, with a decimal point throughout"
    )
