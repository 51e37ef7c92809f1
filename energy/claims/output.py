"""Claims as JSON, as tables and for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from energy.rules.claims import POINTS, Claim, Request
from market.calendar import show_start
from market.grid.claims import AUDITED_CLAIMS
from market.rulebook import ENERGY, Provenance
from market.tables import csv_text
from market.units import Kilowatts, fixed_text, mw_text, round_half_away, show_mw

_CLAIM = ("claim{}_mw", "level{}_mw", "factor{}", "chronic{}")
_CLAIM_COLUMNS = [name.format(minutes) for minutes in POINTS for name in _CLAIM]
_SCORE = ("instructed_at", "minutes", "level_mw", "output_mw", "target_mw", "weight", "note")
_REQUEST = ("requested_at", "due", "audited_at")


class Claims(NamedTuple):
    effective: date
    assets: Mapping[str, Mapping[int, Claim]]
    requests: Mapping[str, Sequence[Request]]


def record(result: Claims) -> dict[str, Any]:
    return {
        **Provenance(ENERGY.first).record(),
        "effective": result.effective.isoformat(),
        "assets": {
            name: dict(zip(_CLAIM_COLUMNS, _figures(own), strict=True))
            | {"startups": [dict(zip(_SCORE, row, strict=True)) for row in _scores(own)]}
            | {
                "audit_requests": [
                    dict(zip(_REQUEST, _request(e), strict=True)) for e in result.requests[name]
                ]
            }
            for name, own in result.assets.items()
        },
    }


def result_files(result: Claims) -> dict[str, str]:
    assets = result.assets.items()
    claims = ([name, *map(_cell, _figures(own))] for name, own in assets)
    scores = ([name, *map(_cell, row)] for name, own in assets for row in _scores(own))
    audited = (
        [name, str(result.effective), *(mw_text(each.value) for each in own.values())]
        for name, own in assets
    )
    requests = ([n, *map(_cell, _request(e))] for n, own in result.requests.items() for e in own)
    return {
        f"{AUDITED_CLAIMS.name}.csv": csv_text([c.name for c in AUDITED_CLAIMS.columns], audited),
        "audits.csv": csv_text(["asset", *_REQUEST], requests),
        "claims.csv": csv_text(["asset", *_CLAIM_COLUMNS], claims),
        "scores.csv": csv_text(["asset", *_SCORE], scores),
    }


def show(
    result: Claims, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    from market.terminal import console_on, print_indented, print_table

    console = console_on(stream)
    for name in explain:
        for minutes, claim in result.assets[name].items():
            print_indented(
                console, f"{name}: CLAIM{minutes} is {show_mw(claim.value)}", style="cyan"
            )
            for sentence in _working(claim):
                print_indented(console, sentence, indent=4)
    if not explain:
        columns = [f">{label}{n}" for n in POINTS for label in ("CLAIM", "Factor ")]
        rows = (
            [name, *(text for c in own.values() for text in (show_mw(c.value), _factor(c)))]
            for name, own in result.assets.items()
        )
        print_table(console, f"In force from {result.effective}", ["Asset", *columns], rows)
        console.print("\n--explain NAME gives an asset's working.")


def _working(claim: Claim) -> Iterator[str]:
    if claim.opening:
        yield "It is the opening value of 2018, which no start-up has replaced (III.9.5.3.1(6))."
        return
    yield (
        f"Its best level in this season or the same one last year, {show_mw(claim.level)}, "
        f"× its performance factor, {_factor(claim)} (III.9.5.3.1(1))."
    )
    if claim.value < round_half_away(claim.level * claim.factor):
        yield "It is cut to its CLAIM30 (III.9.5.3.1(3))."
    if claim.chronic:
        yield "Its failures allow a restoration plan (III.9.5.3.4)."
    for each in claim.scores:
        weight, counted = claim.weights.get(each.startup.at), "not in the factor"
        if weight and each.target:
            counted = f"of a target of {show_mw(each.target)}, with weight {weight}"
        note = each.note and f": {each.note}"
        yield f"{show_start(each.startup.at)}: {show_mw(each.output)}, {counted}{note}."


def _factor(claim: Claim) -> str:
    return fixed_text(round_half_away(claim.factor * 10**6), 6)


def _figures(own: Mapping[int, Claim]) -> Iterator[str | bool]:
    for claim in own.values():
        yield from (mw_text(claim.value), mw_text(claim.level), _factor(claim), claim.chronic)


def _scores(own: Mapping[int, Claim]) -> Iterator[list[str | None]]:
    for minutes, claim in own.items():
        for each in claim.scores:
            powers = map(_mw, (each.level, each.output, each.target))
            weight = str(claim.weights.get(each.startup.at, 0))
            yield [show_start(each.startup.at), str(minutes), *powers, weight, each.note]


def _request(each: Request) -> list[str | None]:
    return [
        show_start(each.at),
        str(each.due),
        show_start(each.audited_at) if each.audited_at else None,
    ]


def _mw(value: Kilowatts | None) -> str | None:
    return None if value is None else mw_text(value)


def _cell(value: str | bool | None) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else value or ""
