"""Finding, after an upgrade, the billed months that a corrected rule changes."""

from billing.loaders.replay import Replayed, awaiting_replay, replay
from billing.models import Replay
from market import VERSION
from registry import audit, background


def replay_next() -> None:
    """Replay one run of an earlier release, newest first, and keep what differs for the analyst."""
    if not awaiting_replay().exists():
        return
    with background.attempt("replaying earlier runs") as number:
        if not (number and (run := awaiting_replay().order_by("-month", "pk").first())):
            return
        if number > background.MOST_ATTEMPTS:
            changes, refusal = Replayed([], background.GIVEN_UP)
        else:
            with audit.snapshot():
                changes, refusal = replay(run)
        with audit.operation(f"replay of run {run.pk}") as now:
            found = Replay(run=run, release=VERSION, changes=changes, refusal=refusal)
            found.entry = audit.record(now, None, "run.replayed", str(run), **found.logged())
            found.save()
