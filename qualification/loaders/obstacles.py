"""What stands in the way of a period's publication."""

from datetime import datetime
from enum import Enum, auto

from market.calendar import show_time
from qualification.loaders.resources import out_of_order
from qualification.loaders.tables import stored_tables
from qualification.models import ACCEPTED, AWAITING_MONITOR, UNDECIDED, Filing, Qualification
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind


class Obstacle(Enum):
    OPEN_WINDOW = auto()
    NO_PRICES = auto()
    NO_CURVE = auto()
    STALE_FIGURES = auto()
    UNDECIDED = auto()
    UNREVIEWED = auto()
    QUEUE_ORDER = auto()


def obstacles(qualification: Qualification, now: datetime) -> dict[Obstacle, str]:
    """What stands in the way of publication, each with a sentence that says so."""
    held = stored_tables(qualification, "settings", "demand_curves")
    filings = qualification.filings.exclude(kind=Kind.PROGRESS)
    # A notice that was filed in an earlier period may keep its resource out of this one.
    earlier = Filing.objects.filter(kind=Kind.DEACTIVATION, qualification__lt=qualification.pk)
    undecided = (filings | earlier).filter(status__in=UNDECIDED).count()
    unreviewed = filings.filter(AWAITING_MONITOR, status__in=ACCEPTED).count()
    last = max(at for step, at in qualification.calendar.items() if step is not Step.RESULTS)
    disorder = queue_disorder(qualification)
    found = (
        (Obstacle.OPEN_WINDOW, now < last, f"The last window closes at {show_time(last)}."),
        (
            Obstacle.NO_PRICES,
            held["settings"][0]["cone"] is None,
            "The settings lack the auction's prices.",
        ),
        (Obstacle.NO_CURVE, not held["demand_curves"], "The demand curve has not been loaded."),
        (
            Obstacle.STALE_FIGURES,
            not qualification.figures_are_current,
            "Owners have not been told their latest figures.",
        ),
        (Obstacle.UNDECIDED, undecided, f"Filings with no final determination: {undecided:,}."),
        (
            Obstacle.UNREVIEWED,
            unreviewed,
            f"Accepted filings that the monitor has not reviewed: {unreviewed:,}.",
        ),
        (Obstacle.QUEUE_ORDER, disorder, disorder),
    )
    return {obstacle: text for obstacle, stands, text in found if stands}


def queue_disorder(qualification: Qualification) -> str:
    """Return a sentence for each accepted project that is out of order in its queue, or "".

    A project that drops out can leave the rest out of order.
    """
    accepted = qualification.filings.filter(kind=Kind.PACKAGE, status__in=ACCEPTED)
    return " ".join(
        f"{behind} yields to {ahead}, but is not later in the queue (III.13.1.1.2.3(f))."
        for behind, ahead in out_of_order(qualification, accepted)
    )
