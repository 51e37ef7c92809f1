"""From bytes to text."""

import re
from math import inf

from market.faults import Fault
from market.tables.grid import Unreadable

_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\x1f\x8b": "a compressed archive",
    rb"\{\\rtf": "a rich text document",
    rb"PAR1\x15": "a Parquet file",
    rb"(?i)\s*(?:<(?:!doctype|!--|html|head|body|meta|style|div|table)|mime-version:)": (
        "a web page (HTML)"
    ),
    rb"\s*<\?xml": "an XML document or a web page (HTML)",
}
_UTF_8_CHARACTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")
_ADVICE = "save it as CSV UTF-8"


def decode(content: bytes, *, stored: bool = False) -> tuple[str, list[Fault]]:
    """Return a file's text and any warnings. What fcm itself `stored` is known to be UTF-8."""
    if stored:
        return content.decode(), []
    from charset_normalizer import from_bytes

    refuse_other_formats(content)
    # The first encoding in which every byte decodes. The other arguments turn off the test of
    # whether the text reads as prose, by which a column of true minus signs is not UTF-8.
    encodings = ["utf_8", "utf_16", "cp1252"]
    best = from_bytes(content, steps=1, chunk_size=1, threshold=inf, cp_isolation=encodings).best()
    if best is None:
        raise Unreadable(f"the file is not text in UTF-8, UTF-16 or Windows-1252: {_ADVICE}")
    # Old programs end a file with Ctrl-Z, and joining files leaves their marks inside.
    text = str(best).replace("\ufeff", "").rstrip("\x1a\x00")
    refuse_other_formats(text[:200].encode())
    if (zero := text.find("\x00")) >= 0:
        message = f"the file is not text, since it holds a zero byte: {_ADVICE}"
        raise Unreadable(message, _line_after(text[:zero]))
    warnings = []
    if best.encoding == "cp1252" and not text.isascii():
        if garbled := _UTF_8_CHARACTER.search(content):
            message = f"the file is UTF-8 here, but not throughout: {_ADVICE}"
            raise Unreadable(message, _line_after(text[: garbled.start()]))
        message = f"the file was read as Windows-1252; if this text looks wrong, {_ADVICE}"
        warnings += _at_first(r"[^\x00-\x7f]", text, message)
    if "\ufffd" in text:
        message = "a character here was lost when the file was saved in another encoding"
        warnings += _at_first("\ufffd", text, message)
    return text, warnings


def refuse_other_formats(content: bytes) -> None:
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, content[:200]):
            raise Unreadable(f"the file is {what}: save the table as CSV or as a workbook")


def _at_first(character: str, text: str, message: str) -> list[Fault]:
    """Return a warning that shows the first cell to hold a character, if any does."""
    near = r'[^,;\t"\r\n]{0,20}'
    if not (first := re.search(character, text)):
        return []
    shown = re.compile(f"{near}{character}{near}").search(text, max(first.start() - 20, 0))
    return [Fault(message, line=_line_after(text[: first.start()]), value=shown and shown[0])]


def _line_after(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n") + 1
