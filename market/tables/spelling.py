"""Matching words however they are typed, and suggesting the nearest to a misspelt one."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from difflib import SequenceMatcher

from market.tables import limits

_FEW = 40
_NEIGHBOURS = 3
_WORD = 40


def fold(text: str) -> str:
    """A header or keyword without its case, spacing and punctuation.

    >>> fold(" Qualified (MW) ")
    'qualifiedmw'
    """
    text = unicodedata.normalize("NFKC", text[: limits.NAME_LENGTH])
    return "".join(filter(str.isalnum, text.casefold()))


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
