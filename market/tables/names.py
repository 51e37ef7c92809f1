"""Names that no table lists, such as participants'. A second spelling would be a second party."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from market.faults import Fault
from market.tables.case import Case
from market.tables.kinds import Name
from market.tables.schema import Table
from market.tables.spelling import fold, words
from market.tables.totals import TOTAL, is_label

_ROLES = ("load_entity", "controlled_by", "reader")
_SETS = (
    ("participant", "seller", "buyer", "transferring", "acquiring", *_ROLES),
    ("region", "reliability_region", "protects_region"),
    ("domain", "from_domain"),
    ("dispatch_zone",),
    ("supplier",),
)
"""Columns that name the same things."""
_ERROR = re.compile(r"#(?:N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!)")
_SHORTEST_WORD = 5
_MOST = 20


class Spellings:
    """Known names, and which of them a new name is too like to be told from."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names: set[str] = set()
        self._alike: dict[object, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        if name not in self.names:
            self.names.add(name)
            for key in (_letters(name), *_slips(name)):
                self._alike.setdefault(key, name)

    def same(self, name: str) -> str | None:
        """Return a known name that differs at most in letter case, spacing and punctuation."""
        return name if name in self.names else self._alike.get(_letters(name))

    def near(self, name: str) -> str | None:
        """Return that, or one that differs by a slip inside a long word.

        >>> known = Spellings(["Harbor Power 1", "Genco A"])
        >>> [known.near(name) for name in ("Harbour Power 1", "Harbor Power 2", "Genco B")]
        ['Harbor Power 1', None, None]
        """
        alike = (self._alike[key] for key in _slips(name) if key in self._alike)
        return self.same(name) or next(alike, None)


# A sweep checks the same names in every scenario.
@lru_cache(maxsize=4_096)
def _letters(name: str) -> tuple[str, ...]:
    # Unit 1-12 is not Unit 11-2.
    return fold(name) or name, *re.findall("[0-9]+", name)


@lru_cache(maxsize=4_096)
def _slips(name: str) -> tuple[str, ...]:
    """Return a name, and the name without each inner letter of its long words."""
    parts = words(name)
    slips = [" ".join(parts) or name]
    for place, word in enumerate(parts):
        # The end of a word often tells companies apart: GENCOA and GENCOB.
        for at in range(1, len(word) - 1) if word.isalpha() and len(word) >= _SHORTEST_WORD else ():
            slips.append(
                " ".join([*parts[:place], word[:at] + word[at + 1 :], *parts[place + 1 :]])
            )
    return tuple(slips)


def check_names(case: Case) -> None:
    """Give a name the letter case that an earlier table gave it, and refuse other near misses."""
    for columns in _SETS:
        places = list(_columns(case, columns))
        given = tuple(
            (
                tuple({row.values[column]: None for row in case.rows(table)}),
                # A list of resources may come from a public source, which spells owners loosely.
                table == "resources" and column == "participant",
            )
            for table, column in places
        )
        for (table, column), (respelt, faults) in zip(places, _judge_all(given), strict=True):
            rows, wrong = case.rows(table), dict(faults)
            for row in rows if respelt or wrong else ():
                row.values[column] = respelt.get(row[column], row[column])
                if row[column] in wrong:
                    case.faults.append(row.fault(column, wrong.pop(row[column])))


def check_long_names(case: Case) -> None:
    """The same for the long tables, once the others are settled."""
    for columns in _SETS if case.frames else ():
        places = list(_columns(case, columns))
        known = Spellings(row[c] for table, c in places for row in case.rows(table) if row[c])
        for table, column in (place for place in places if place[0] in case.frames):
            frame = case.frames[table]
            given = frame.vocabularies[column]
            labels = [name for name in given if name and name not in known.names and is_label(name)]
            respelt, wrong = _judge(given, known)
            spelt = [respelt.get(name, name) for name in given]
            case.frames[table] = replace(frame, vocabularies={**frame.vocabularies, column: spelt})
            for name, message in islice((wrong | dict.fromkeys(labels, TOTAL)).items(), _MOST):
                found = ((b, b.cells[column] == given.index(name)) for b in frame.batches)
                line = next(int(b.lines[rows.argmax()]) for b, rows in found if rows.any())
                case.faults.append(Fault(message, table, line, column, name))


def _columns(case: Case, columns: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each table and column of a set. Those that every row must fill come first."""
    tables = [table for table in case.tables.values() if isinstance(table, Table)]
    for optional in (False, True):
        for table in tables:
            for c in table.columns:
                is_free = isinstance(c.kind, Name) and not c.refers_to
                if c.name in columns and is_free and c.optional == optional:
                    yield table.name, c.name


@lru_cache(maxsize=2 * len(_SETS))
def _judge_all(
    columns: tuple[tuple[tuple[str | None, ...], bool], ...],
) -> list[tuple[Mapping[str, str], Mapping[str, str]]]:
    """Judge each column's names in turn. It remembers, since a sweep changes few of them."""
    known = Spellings()
    return [_judge(names, known, is_loose=is_loose) for names, is_loose in columns]


def _judge(
    given: Sequence[str | None], known: Spellings, *, is_loose: bool = False
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the names to spell otherwise and the faults, by name. The rest become known."""
    own, respelt, wrong = Spellings(), {}, {}
    for name in filter(None, dict.fromkeys(given)):
        if name in known.names:
            continue
        other, beside = known.near(name), own.same(name)
        if beside and is_loose and beside.casefold() != name.casefold():
            beside = None
        if other and other.casefold() == name.casefold():
            respelt[name] = other
        # Names that one column brings in side by side may differ by a letter on purpose.
        elif other := other or beside:
            wrong[name] = nearly(other)
        elif _ERROR.fullmatch(name):
            wrong[name] = "this is a spreadsheet's error, not a name"
        else:
            own.add(name)
    for name in sorted(own.names):
        known.add(name)
    return respelt, wrong


def nearly(name: str) -> str:
    return f"write this as it is elsewhere: {name!r}. If it is another, name it less alike"
