"""NCPC in one participant's books: credits that need the pool's load, and those it is told."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from energy.rules.day import Day
from energy.rules.ncpc.credits import WITHHELD, Credit, Kind, Loads
from energy.rules.ncpc_codes import CREDITS
from energy.rules.postings import Block, Postings
from market.shadow.books import SYSTEM, Pool

_BY_LOAD = (Kind.MAKE_WHOLE, Kind.TRANSACTION, Kind.PUMPING, Kind.POSTURING)


def spread_evenly(credit: Credit, loads: Loads) -> bool:
    """Return whether a credit's hours weigh the same only for want of the pool's load."""
    weights = credit.weights
    by_load = credit.kind in _BY_LOAD and weights.max() == 1 and weights.sum() > 1
    return bool(by_load and credit.market in loads.unknown)


def computable(postings: Postings, loads: Loads, credits: Sequence[Credit]) -> Iterator[Credit]:
    """Yield the credits whose total under each code is known, and note the others as missing."""
    for each in credits:
        if spread_evenly(each, loads) and len(set(each.reasons[each.weights > 0].tolist())) > 1:
            codes = (code for (market, _), code in CREDITS.items() if market is each.market)
            postings.missing += [Pool(code.name, SYSTEM, postings.day.hours[0]) for code in codes]
        else:
            yield each


def post_stated_credits(day: Day, postings: Postings, participant: str) -> None:
    """Post the credits that the ISO stated for units whose offers the participant may not see."""
    hours = {start: n for n, start in enumerate(day.hours)}
    codes = {code.name: code for code in CREDITS.values()}
    lines = defaultdict[tuple[str, str], list[int]](lambda: [0] * len(hours))
    for each in day.case.stated:
        if each.code in codes and each.hour_start in hours:
            lines[each.code, each.subject][hours[each.hour_start]] = each.amount or 0
    rows = np.array([day.network.participant_number[participant]])
    inputs = {**WITHHELD, "This amount": "As the ISO stated it"}
    postings.blocks += [
        Block(codes[code], rows, 0 * rows, [subject], np.array([cents]), lambda *_: inputs)
        for (code, subject), cents in lines.items()
    ]
