"""The list of an asset's real-time intervals."""

from energy.views.lists.columns import Minute, MWh
from market.grid.terms import LMP_PLACES
from registry.pages.lists import Column, ListTable, Number


class DispatchList(ListTable):
    caption = "Dispatch"
    css = "dense"
    search_label = "Find a time or a reason"

    start = Minute("Start")
    commitment = Column("Commitment", css="together")
    desired = MWh("Dispatch, MW", "step__desired")
    tmsr = MWh("TMSR", "step__tmsr")
    tmnsr = MWh("TMNSR", "step__tmnsr")
    tmor = MWh("TMOR", "step__tmor")
    lmp = Number("LMP", "step__lmp", places=LMP_PLACES)
    label = Column("Why")
    why = Column("Working", lambda each: " ".join(each.why), under="label")
