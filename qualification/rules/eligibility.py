"""Holding a figure to what will operate, and is deliverable, in the prompt auction (III.15)."""

from dataclasses import replace

from qualification.rules.inputs import Qualification
from qualification.rules.results import Figure


def eligible(case: Qualification, name: str, figure: Figure) -> Figure:
    """Return a resource's figure, cut to its CNR Capability, or to nothing if it is not there."""
    notice, readiness = case.deactivations.get(name), case.readiness.get(name)
    limit = readiness.limit() if readiness else None
    if notice and notice.keeps_out_of(case.settings.period):
        limit = 0, notice.reason
    if limit is None or limit[0] >= max(figure.summer, figure.qualified):
        return figure
    most, reason = limit
    cut = replace(figure, summer=min(figure.summer, most), winter=min(figure.winter, most))
    return cut.noting(*reason, min(figure.qualified, most))
