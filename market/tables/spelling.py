"""Matching words however they are typed, and suggesting the nearest to a misspelt one."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from market.tables import limits

_FEW = 40
_NEIGHBOURS = 3
_WORD = 40
_GENERAL_WORDS = {"price", "date", "time", "value", "flag"}
_MINOR_WORDS = {"mw", "mwh", "kw", "usd", "of", "in", "per", "for", "is", "the", "y", "n"}


def fold(text: str) -> str:
    """A header or keyword without its case, spacing and punctuation.

    >>> fold(" Qualified (MW) ")
    'qualifiedmw'
    """
    return _fold(text[: limits.NAME_LENGTH])


@lru_cache(maxsize=4_096)
def _fold(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def words(text: str) -> list[str]:
    """Return a name's words and numbers, in lower case.

    >>> words("De-list bids2 (EcoMin)")
    ['de', 'list', 'bids', '2', 'eco', 'min']
    """
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text[: limits.NAME_LENGTH])
    return re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", spaced).casefold())


def is_slip(text: str, name: str) -> bool:
    """Whether two folded names are the same but for a letter or two."""
    edits = SequenceMatcher(None, text, name).get_opcodes()
    changed = sum(max(b - a, d - c) for tag, a, b, c, d in edits if tag != "equal")
    return changed <= (1 if len(name) < 9 else 2) or sorted(text) == sorted(name)


def near_miss(heading: str, names: Iterable[str]) -> str | None:
    """Return the column or setting that an unknown heading was probably meant to be.

    >>> [near_miss(each, ["offer_floor"]) for each in ("ofer_flor", "Floor ($)", "fuel")]
    ['offer_floor', 'offer_floor', None]
    """
    # What is in brackets is a unit or a remark.
    said = [word for word in words(re.sub(r"[(\[].*", "", heading)) if word not in _MINOR_WORDS]
    scores = {}
    for name in names:
        wanted = [word for word in words(name) if word not in _MINOR_WORDS]
        found = sum(any(_is_same_word(word, each) for each in said) for word in wanted)
        score = SequenceMatcher(None, "".join(said), "".join(wanted)).ratio()
        is_longer = found == len(wanted) and len(said) <= found + 1
        is_shorter = found >= len(set(said) - _GENERAL_WORDS) and 2 * found >= len(wanted)
        is_opposite = {"min", "max"} <= {word[:3] for word in {*said} ^ {*wanted}}
        is_close = score >= 0.75 or is_slip(fold(heading), fold(name))
        if not is_opposite and (is_close or (found and (is_longer or is_shorter))):
            scores[name] = score
    return max(scores, key=scores.__getitem__, default=None)


def _is_same_word(a: str, b: str) -> bool:
    """Whether one is the other, or is short for it."""
    return a == b or (min(len(a), len(b)) >= 3 and (a.startswith(b) or b.startswith(a)))


class Speller:
    """Finds the nearest of a set of names, in time that hardly grows with the set."""

    def __init__(self, names: Iterable[str], *, cutoff: float = 0.6) -> None:
        self._names = {fold(name): name for name in sorted(names, reverse=True)}
        self._forwards = sorted(self._names)
        self._backwards = sorted(name[::-1] for name in self._names)
        self._cutoff = cutoff

    def nearest(self, text: str) -> str | None:
        word = fold(text)
        if not word or not self._names:
            return None
        if len(self._names) <= _FEW and len(word) <= _WORD:
            scores = {name: SequenceMatcher(None, word, name).ratio() for name in self._forwards}
        else:
            # A slip leaves the start or the end of a name intact, so the name sorts near the
            # word when both are read forwards, or when both are read backwards.
            near = _around(self._forwards, word)
            near += [name[::-1] for name in _around(self._backwards, word[::-1])]
            scores = {name: _shared_ends(word, name) for name in near}
        best = max(scores, key=scores.__getitem__)
        return self._names[best] if scores[best] >= self._cutoff else None

    def hint(self, text: str) -> str:
        """The end of a message, if there is a name to suggest.

        >>> Speller(["rationable", "status"]).hint("rationabel")
        "; did you mean 'rationable'?"
        """
        name = self.nearest(text)
        return f"; did you mean {name!r}?" if name else ""


def lookalike(name: str, candidates: Iterable[str]) -> str | None:
    """The file, sheet or header that was probably meant to be `name`, such as "bids (1)"."""
    candidates = sorted(candidates)
    extended = (each for each in candidates if fold(each).startswith(fold(name)))
    return Speller(candidates, cutoff=0.75).nearest(name) or next(extended, None)


def _around(ordered: list[str], word: str) -> list[str]:
    place = bisect_left(ordered, word)
    return ordered[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]


def _shared_ends(a: str, b: str) -> float:
    start = _shared_start(a, b)
    end = _shared_start(a[start:][::-1], b[start:][::-1])
    return 2 * (start + end) / (len(a) + len(b))


def _shared_start(a: str, b: str) -> int:
    shortest = min(len(a), len(b))
    return next((n for n in range(shortest) if a[n] != b[n]), shortest)
