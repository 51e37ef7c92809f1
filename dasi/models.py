"""An Operating Day's two markets: what was sent in, each run, and the one that was published."""

from datetime import UTC, datetime

from django.db import models

from dasi.rules.finality import NoticeKind, Posted, Results
from dasi.rules.real_time import finality
from market.calendar import HOUR
from market.grid.terms import INTERVALS
from market.rulebook import ENERGY, Provenance
from market.windows import Phase, Timing
from registry.audit import digest
from registry.models import AuditEntry, Participant
from registry.models.receipts import LoggedReceipt


class MarketDay(models.Model):
    """Append-only. Whether it takes offers follows from its deadline, not from any task."""

    day = models.DateField(unique=True)
    deadline = models.DateTimeField()
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    noun = "day_ahead"

    def __str__(self) -> str:
        return f"day-ahead {self.day}"

    @property
    def ids(self) -> dict[str, str]:
        """What names it in an event."""
        return {"day": str(self.day)}

    @property
    def is_published(self) -> bool:
        return hasattr(self, "publication")

    @property
    def is_cancelled(self) -> bool:
        """Whether it was cancelled, and has not been opened again."""
        history = list(self.cancellations.all())
        return bool(history) and not history[-1].reopens

    @property
    def current_publication(self) -> "Publication | CorrectedPublication":
        """What settlement uses, once the day is published."""
        return self.correction if hasattr(self, "correction") else self.publication

    @property
    def results(self) -> Results:
        notices = [Posted(NoticeKind(each.kind), each.until) for each in self.notices.all()]
        return Results(self.day, notices, self.is_published, hasattr(self, "correction"))

    @property
    def provenance(self) -> Provenance:
        """What made its latest result, or will make its first."""
        latest = Outcome.objects.filter(run__day=self).order_by("run").only("entry").last()
        return latest.provenance if latest else Provenance(ENERGY.first)

    @property
    def timing(self) -> Timing:
        ended = Phase.CANCELLED if self.is_cancelled else None
        if self.is_published:
            ended = Phase.PUBLISHED
        return Timing(f"The market for {self.day}", None, self.deadline, ended=ended)

    def phase(self, now: datetime) -> Phase:
        return self.timing.phase(now)


class Cancellation(models.Model):
    """Append-only. A day's market is cancelled or, since each date has only one, opened again."""

    day = models.ForeignKey(MarketDay, models.PROTECT, related_name="cancellations")
    reopens = models.BooleanField()
    reason = models.TextField()
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"day-ahead cancellation {self.pk}"

    def content(self) -> dict[str, object]:
        """What the audit log holds of it."""
        return {"reopens": self.reopens, "reason": self.reason}


class Receipt(LoggedReceipt):
    """Append-only. With no participant, it is for tables that staff loaded."""

    day = models.ForeignKey(MarketDay, models.PROTECT, related_name="receipts")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    tables = models.JSONField(help_text="How many rows each has. One with none was withdrawn.")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"day-ahead receipt {self.pk}"

    def logged(self) -> dict[str, object]:
        return {"digest": self.digest, "by": self.participant_id or 0}


class Part(models.Model):
    """Append-only. An asset's or a bid's rows of a table, or all of a table. The latest holds."""

    receipt = models.ForeignKey(Receipt, models.PROTECT, related_name="parts")
    table = models.CharField(max_length=40)
    bidder = models.CharField(max_length=200, blank=True, help_text="A bid's participant.")
    name = models.CharField(max_length=200, blank=True, help_text="The asset or the bid.")
    rows = models.JSONField(help_text="The text of the cells that are not at their default.")

    def __str__(self) -> str:
        return f"{self.table} {self.name}"


class BaseRun(models.Model):
    """Work on a frozen case. Only its progress and its failure are written later."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    files = models.JSONField()
    faults = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def has_started(self) -> bool:
        raise NotImplementedError

    @property
    def status(self) -> str:
        if hasattr(self, "outcome"):
            return "cleared"
        return "failed" if self.faults else "running" if self.has_started else "queued"


class Run(BaseRun):
    """A clearing of the day-ahead market."""

    day = models.ForeignKey(MarketDay, models.PROTECT, related_name="runs")
    gap = models.PositiveIntegerField(null=True, help_text="In millionths.")
    seconds = models.PositiveIntegerField()
    passes = models.PositiveSmallIntegerField(default=0, help_text="How many have been started.")

    def __str__(self) -> str:
        return f"day-ahead run {self.pk}"

    @property
    def has_started(self) -> bool:
        return bool(self.passes)


class Outcome(models.Model):
    """Append-only. Its JSON is kept as text, so that the order of its keys lasts."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="outcome")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    record = models.TextField(help_text="What `fcm clear_day_ahead --json` prints.")
    tables = models.TextField(help_text="The cells of what settlement reads, and of the owners.")
    stacks = models.TextField(help_text="Each hour's supply, as prices and MW.")
    warnings = models.JSONField()

    def __str__(self) -> str:
        return f"the result of day-ahead run {self.run_id}"

    @property
    def provenance(self) -> Provenance:
        return self.entry.provenance(ENERGY)


class Publication(models.Model):
    """Append-only."""

    day = models.OneToOneField(MarketDay, models.PROTECT, related_name="publication")
    outcome = models.OneToOneField(Outcome, models.PROTECT, related_name="+")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the publication of {self.day}"


class ResultNotice(models.Model):
    """Append-only. What the ISO has posted about a day's results (III.2.9B)."""

    HEADINGS = {
        NoticeKind.PROVISIONAL.value: "The results are provisional or unavailable",
        NoticeKind.ERROR.value: "An error was found",
        NoticeKind.NO_ERROR.value: "No error was found",
        NoticeKind.EMERGENCY_FILING.value: "An emergency filing was made",
    }

    day = models.ForeignKey(MarketDay, models.PROTECT, related_name="notices")
    kind = models.CharField(max_length=20, choices=HEADINGS)
    text = models.TextField()
    until = models.DateField(null=True, help_text="A filing's last day for final results.")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"day-ahead notice {self.pk}"

    def content(self) -> dict[str, object]:
        """What the audit log holds of it."""
        return {"kind": self.kind, "text": self.text, "until": self.until}


class CorrectedPublication(models.Model):
    """Append-only. The final results, which replace a day's first publication (III.2.9B(c))."""

    day = models.OneToOneField(MarketDay, models.PROTECT, related_name="correction")
    outcome = models.OneToOneField(Outcome, models.PROTECT, related_name="+")
    error = models.TextField()
    method = models.TextField()
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the correction of {self.day}"

    def content(self) -> dict[str, object]:
        """What the audit log holds of it."""
        return {"run": self.outcome.run_id, "error": self.error, "method": self.method}


class LevelRevision(models.Model):
    """Append-only. What the market monitor stored at one time, for Reference Levels (III.A.7)."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    tables = models.JSONField(help_text="How many rows each has. One with none was withdrawn.")

    def __str__(self) -> str:
        return f"revision {self.pk} of the Reference Levels"


class LevelPart(models.Model):
    """Append-only. An asset's rows of one of the monitor's tables, for a day or from it."""

    revision = models.ForeignKey(LevelRevision, models.PROTECT, related_name="parts")
    table = models.CharField(max_length=40)
    asset = models.CharField(max_length=200)
    day = models.DateField()
    stands = models.BooleanField(help_text="Its rows name no time, so they hold until replaced.")
    rows = models.JSONField(help_text="The text of the cells that are not at their default.")

    class Meta:
        indexes = [models.Index(fields=["stands", "day"], name="level_part_day")]

    def __str__(self) -> str:
        return f"{self.table} {self.asset} {self.day}"


class RealTimeReceipt(LoggedReceipt):
    """Append-only. With no participant, it is for tables that staff loaded or cleared."""

    day = models.DateField(db_index=True)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    tables = models.JSONField(help_text="How many rows each has. One with none was cleared.")
    rows = models.JSONField(help_text="By table, the cells that are not at their default.")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"real-time receipt {self.pk}"

    def logged(self) -> dict[str, object]:
        return {"digest": self.digest, "by": self.participant_id or 0}


class RealTimeRun(BaseRun):
    """A dispatch of a day's intervals."""

    day = models.DateField(db_index=True)
    start = models.DateTimeField()
    intervals = models.PositiveSmallIntegerField()
    reached = models.PositiveSmallIntegerField(default=0, help_text="How many have been started.")

    def __str__(self) -> str:
        return f"real-time run {self.pk}"

    @property
    def has_started(self) -> bool:
        return bool(self.reached)

    @property
    def end(self) -> datetime:
        return self.start + self.intervals * HOUR / INTERVALS

    def content(self) -> dict[str, object]:
        """What the audit log holds of it, besides its case."""
        return {"start": self.start.astimezone(UTC), "intervals": self.intervals}


class RealTimeOutcome(models.Model):
    """Append-only. Its files are large, so they are kept packed, as `InputFile`s."""

    run = models.OneToOneField(RealTimeRun, models.PROTECT, related_name="outcome")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    files = models.JSONField(help_text="The hash of each file of the result, by name.")
    warnings = models.JSONField()

    def __str__(self) -> str:
        return f"the result of real-time run {self.run_id}"

    @property
    def provenance(self) -> Provenance:
        return self.entry.provenance(ENERGY)

    def content(self) -> dict[str, object]:
        """What the audit log holds of it."""
        return {"run": self.run_id, "digest": digest([self.files, self.warnings])}


class RealTimePublication(models.Model):
    """Append-only. A day's latest supersedes those before it."""

    day = models.DateField(db_index=True)
    outcome = models.OneToOneField(RealTimeOutcome, models.PROTECT, related_name="publication")
    reason = models.TextField(blank=True, help_text="Why it supersedes an earlier one.")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"real-time publication {self.pk}"

    @property
    def final_at(self) -> datetime | None:
        """When its day's prices become final (III.2.9A)."""
        times = RealTimePublication.objects.filter(day=self.day).values_list("entry__at", flat=True)
        return finality.final_at(self.day, times[0])

    def content(self) -> dict[str, object]:
        """What the audit log holds of it."""
        return {"run": self.outcome.run_id, "reason": self.reason}
