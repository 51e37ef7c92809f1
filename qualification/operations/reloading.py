"""New tables may not take away what a live filing rests on."""

from collections.abc import Iterator

from market.areas import AreaKind, Areas
from market.faults import Fault, Refusal
from qualification.loaders.filings import with_history
from qualification.loaders.tables import settings_and_areas, stored_tables
from qualification.models import LIVE, Filing, Qualification
from qualification.rules import inputs
from qualification.tables.filings.kinds import Kind

_REMEDY = "keep it, or reject the filing first"


def check_filings_survive(qualification: Qualification, new: inputs.Qualification) -> None:
    """Raise `Refusal` if new tables remove or reassign what a live filing depends on."""
    listed = {row["resource"] for row in stored_tables(qualification, "resources")["resources"]}
    _, areas = settings_and_areas(qualification)
    faults: list[Fault] = []
    for filing in with_history(qualification.filings.filter(status__in=LIVE)).order_by("id"):
        faults += _resource_faults(filing, listed, new)
        faults += _zone_faults(filing, areas, new.areas)
    if faults:
        raise Refusal(dict.fromkeys(faults))


def _resource_faults(
    filing: Filing, listed: set[str], new: inputs.Qualification
) -> Iterator[Fault]:
    """Yield a fault if a filing's resource would go or change hands, or its identifier be taken."""
    code, owner = filing.resource, filing.participant.name
    if resource := new.resources.get(code):
        if resource.participant != owner or filing.kind == Kind.SHOW_OF_INTEREST:
            message = f"{owner} has a filing under this identifier"
            yield Fault(message, "resources", None, "resource", code)
    elif code in listed:
        message = f"this is missing, but {_named(filing)} needs it: {_REMEDY}"
        yield Fault(message, "resources", None, "resource", code)


def _zone_faults(filing: Filing, old: Areas, new: Areas) -> Iterator[Fault]:
    content = filing.revision.content if filing.revision else {}
    used = [row["zone"] for row in content.get("interest", ())]
    used += [row["interface"] for row in content.get("pairs", ()) if row.get("interface")]
    for zone in used:
        if zone not in new:
            message = f"this is missing, but {_named(filing)} needs it: {_REMEDY}"
        elif zone in old and _is_interface(old, zone) != _is_interface(new, zone):
            message = f"{_named(filing)} needs this kind of zone as it is: {_REMEDY}"
        else:
            continue
        yield Fault(message, "zones", None, "zone", zone)


def _is_interface(areas: Areas, zone: str) -> bool:
    return areas[zone].kind is AreaKind.INTERFACE


def _named(filing: Filing) -> str:
    return f"{filing.participant}'s {Kind(filing.kind).label.lower()} for {filing.resource}"
