"""The table of Reactive Resources, and the list of their next audits."""

from dataclasses import replace
from datetime import date

from energy.rules.reactive import PLACES, ReactiveAudit, ReactiveResource
from market.declaration import Output
from market.faults import Fault
from market.tables import Case, Column, Date, Fixed, Name, Table, YesNo, csv_text
from market.tables.columns import optional
from market.tables.typed import typed

_SIZE = Fixed(PLACES, 0, 10**7)
REACTIVE_RESOURCES = Table(
    "reactive_resources",
    "Reactive Resources. The result's `reactive_audits` has each audit that they must next hold, "
    "and one that is due by the week's Monday gives a warning (III.1.5.3).",
    [
        Column("asset", Name(), "The resource."),
        Column("nameplate_mva", _SIZE, "Its gross rating."),
        Column("connection_kv", _SIZE, "The voltage at which it joins the transmission system."),
        optional("exempt", YesNo(), "Whether the ISO exempts it from voltage control.", False),
        optional("added", YesNo(), "Whether the ISO lists it on other grounds.", False),
        optional("lagging", Date(), "Its last lagging audit."),
        optional("leading", Date(), "Its last leading audit."),
        optional("required_by", Date(), "An earlier day that the ISO has set for its next audits."),
        optional("waived_until", Date(), "The last day of a waiver."),
    ],
    key=["asset"],
    optional=True,
)


def with_reactive_audits(output: Output, case: Case, day: date) -> Output:
    """Return the output with the next audits, soonest first, if the case has such resources."""
    if not (resources := typed(case, REACTIVE_RESOURCES, ReactiveResource)):
        return output
    audits = [audit for each in resources for audit in each.next_audits(day)]
    audits.sort(key=lambda each: (each.due, each.asset, each.kind))
    records = [e._asdict() | {"last": e.last and str(e.last), "due": str(e.due)} for e in audits]
    rows = [[*e[:2], str(e.last or ""), str(e.due), "yes" if e.overdue else "no"] for e in audits]
    warnings = [
        Fault(f"{e.asset}'s {e.kind} audit of reactive power is due by {e.due}", rule="III.1.5.3")
        for e in audits
        if e.due <= day
    ]
    return replace(
        output,
        record=lambda: output.record() | {"reactive_audits": records},
        files=lambda: {
            **output.files(),
            "reactive_audits.csv": csv_text(ReactiveAudit._fields, rows),
        },
        warnings=[*output.warnings, *warnings],
    )
