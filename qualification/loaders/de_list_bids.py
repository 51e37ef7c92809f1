"""The capacity on which each de-list bid was submitted, which its cost support is for."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from market.units import Kilowatts
from qualification.models import LIVE, Decision, Determination, Qualification, Revision
from qualification.tables.filings.content import parse, parse_terms
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind


def with_offered(
    qualification: Qualification, filed: Mapping[str, Mapping[Kind, Filed]]
) -> dict[str, dict[Kind, Filed]]:
    """The same filings, with each de-list bid's `offered` read from the history.

    A later figure or retirement changes what may leave, but not the bid's cost for each kW.
    """
    found = {code: dict(filings) for code, filings in filed.items()}
    codes = [code for code, filings in filed.items() if Kind.DE_LIST in filings]
    bids = qualification.filings.filter(kind=Kind.DE_LIST, status__in=LIVE, resource__in=codes)
    submitted = dict(bids.values_list("resource", "revision__entry"))
    told = qualification.figures.filter(resource__in=list(submitted)).order_by("id")
    figures = {
        code: qualified
        for code, entry, qualified in told.values_list("resource", "entry", "qualified")
        if entry < submitted[code]
    }
    requests = Revision.objects.filter(
        filing__qualification=qualification,
        filing__kind=Kind.RETIREMENT,
        filing__resource__in=list(submitted),
    )
    latest = {
        each.filing.resource: each
        for each in requests.select_related("filing").order_by("id")
        if each.entry_id < submitted[each.filing.resource]
    }
    decided = defaultdict(list)
    for made in Determination.objects.filter(revision__in=requests).order_by("id"):
        decided[made.revision_id].append(made)
    for code, qualified in figures.items():
        retiring = 0
        if request := latest.get(code):
            earlier = [made for made in decided[request.pk] if made.entry_id < submitted[code]]
            retiring = _retiring(request, earlier)
        bid = found[code][Kind.DE_LIST]
        found[code][Kind.DE_LIST] = bid._replace(offered=max(0, qualified - retiring))
    return found


def _retiring(request: Revision, determinations: Sequence[Determination]) -> Kilowatts:
    """What a retirement request came to after these determinations."""
    last = determinations[-1] if determinations else None
    if last and last.decision not in LIVE:
        return 0
    if last and last.decision == Decision.ACCEPTED_IN_PART:
        assert Kind.RETIREMENT.form.in_part
        return int(parse_terms(Kind.RETIREMENT.form.in_part, last.terms)["accepted_mw"])
    return int(parse(Kind.RETIREMENT, request.content)["retirement"][0]["mw"])
