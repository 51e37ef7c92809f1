"""Runs and bills. All is append-only but a `Job`, an `AdjustmentRequest` and a `CaseDownload`."""

import zlib
from datetime import date

from django.db import models
from django.db.models import F, Q

from billing.calculator import calculators
from billing.rules import Ground
from market.calendar import days_of_month
from market.rulebook import Provenance
from registry.audit import digest
from registry.models import AuditEntry, Participant, User
from registry.models.capacity import choices


class InputFile(models.Model):
    """The content of one input table, stored once however many runs read it."""

    digest = models.CharField(max_length=64, primary_key=True)
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"input file {self.digest[:12]}"

    @property
    def content(self) -> bytes:
        return zlib.decompress(self.packed)


class InputVersion(models.Model):
    """One month's rows of one of a market's tables. The latest holds."""

    market = models.CharField(max_length=20)
    table = models.CharField(max_length=50)
    month = models.DateField()
    file = models.ForeignKey(InputFile, models.PROTECT, related_name="+")
    rows = models.PositiveIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["market", "table", "month"])]

    def __str__(self) -> str:
        return f"{self.table} for {self.month:%Y-%m}"


class Settles(models.Model):
    """What a job and its run are for: a market's month, or one day of it."""

    market = models.CharField(max_length=20)
    month = models.DateField()
    day = models.DateField(null=True, help_text="Given if it is preliminary, and never billed.")

    class Meta:
        abstract = True

    @property
    def days(self) -> list[date]:
        return [self.day] if self.day else days_of_month(self.month)

    @property
    def period(self) -> str:
        return str(self.day or f"{self.month:%Y-%m}")

    @property
    def subject(self) -> str:
        """What the audit log calls it."""
        return f"{self.market} {self.period}"

    @property
    def title(self) -> str:
        if self.day:
            return f"Preliminary {self.market} for {self.day:%B} {self.day.day}, {self.day.year}"
        return f"{self.market.capitalize()} for {self.month:%B %Y}"


class Job(Settles):
    """A request to settle a month or a day, and its progress. It ends in one `Run`, or none."""

    class State(models.TextChoices):
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Stopped"

    state = models.CharField(max_length=10, choices=State, default=State.RUNNING)
    files = models.JSONField(null=True, help_text="The digest of each, once they are gathered.")
    stamps = models.JSONField(default=dict)
    as_of = models.PositiveBigIntegerField(default=0)
    planned = models.JSONField(default=list, help_text="The names of its parts.")
    faults = models.JSONField(default=list)
    stirred_at = models.DateTimeField(help_text="When it last moved, or was last queued.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Since it last moved.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["market", "month"],
                condition=Q(state="running", day=None),
                name="one_job_at_a_time",
            ),
            models.UniqueConstraint(
                fields=["market", "day"], condition=Q(state="running"), name="one_job_for_a_day"
            ),
        ]

    def __str__(self) -> str:
        return f"job {self.pk}"


class JobPart(models.Model):
    job = models.ForeignKey(Job, models.PROTECT, related_name="parts")
    name = models.CharField(max_length=20, blank=True, help_text="Blank for the month's own lines.")
    memo = models.JSONField()
    totals = models.JSONField()
    lines = models.PositiveIntegerField()
    digest = models.CharField(max_length=64, help_text="Of its blocks.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "name"], name="each_part_once")]

    def __str__(self) -> str:
        return f"part {self.name!r} of job {self.job_id}"


class LineBlock(models.Model):
    part = models.ForeignKey(JobPart, models.PROTECT, related_name="blocks")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "participant"], name="one_block")]

    def __str__(self) -> str:
        return f"line block {self.pk}"


class Run(Settles):
    job = models.OneToOneField(Job, models.PROTECT, related_name="run")
    version = models.PositiveIntegerField()
    lines = models.PositiveBigIntegerField()
    credits = models.BigIntegerField()
    charges = models.BigIntegerField()
    held = models.BigIntegerField(help_text="The sum of the funds.")
    funds = models.JSONField()
    details = models.JSONField()
    warnings = models.JSONField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["market", "month", "version"], condition=Q(day=None), name="one_version"
            ),
            models.UniqueConstraint(fields=["market", "day", "version"], name="one_day_version"),
            models.CheckConstraint(
                condition=Q(held=-F("credits") - F("charges")), name="run_balances"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title}, version {self.version}"

    @property
    def is_published(self) -> bool:
        """Whether participants may read their statements: it is issued, or preliminary."""
        return bool(self.day) or hasattr(self, "issue")

    @property
    def provenance(self) -> Provenance:
        return self.entry.provenance(calculators()[self.market].inputs.rulebook)


class Replay(models.Model):
    """What a later release gave when it settled a billed run again."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="replays")
    release = models.CharField(max_length=20)
    changes = models.JSONField(help_text="[figure, as billed, as corrected] for each.")
    refusal = models.TextField(blank=True)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "release"], name="replayed_once")]

    def __str__(self) -> str:
        return f"the replay of run {self.run_id} by fcm {self.release}"

    def logged(self) -> dict[str, object]:
        """Return what the audit log holds of it."""
        result = digest([self.changes, self.refusal])
        return {"run": self.run_id, "release": self.release, "result": result}


class Total(models.Model):
    run = models.ForeignKey(Run, models.PROTECT, related_name="totals")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    code = models.CharField(max_length=40)
    cents = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "participant", "code"], name="one_total")
        ]

    def __str__(self) -> str:
        return f"{self.code} of run {self.run_id}"


class Issue(models.Model):
    """A run that has been billed. A resettlement bills its difference from `previous`."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="issue")
    previous = models.OneToOneField(Run, models.PROTECT, null=True, related_name="replacement")
    reason = models.TextField(blank=True, help_text="Every participant reads it.")
    changed = models.JSONField(help_text="The names of the inputs that differ.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the issue of run {self.run_id}"


class Invoice(models.Model):
    """A bill for the runs issued together. One that owes a participant is a remittance advice."""

    number = models.PositiveBigIntegerField(primary_key=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="invoices")
    cents = models.BigIntegerField(help_text="Negative if the participant pays.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{'Invoice' if self.cents < 0 else 'Remittance advice'} {self.number:06}"


class InvoiceItem(models.Model):
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="items")
    issue = models.ForeignKey(Issue, models.PROTECT, related_name="items")
    code = models.CharField(max_length=40)
    cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.code} on invoice {self.invoice_id}"


class AdjustmentRequest(models.Model):
    """A Requested Billing Adjustment. It is decided once."""

    class Status(models.TextChoices):
        OPEN = "open", "Waiting for a decision"
        GRANTED = "granted", "Granted"
        DENIED = "denied", "Denied"
        WITHDRAWN = "withdrawn", "Withdrawn"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    market = models.CharField(max_length=20)
    month = models.DateField()
    ground = models.CharField(max_length=30, choices=choices(Ground))
    description = models.TextField()
    error_mw = models.PositiveBigIntegerField(null=True)
    reported_in_time = models.BooleanField(default=False)
    submitted_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    decision = models.TextField(blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    settled_in = models.ForeignKey(Issue, models.PROTECT, null=True, related_name="requests")

    def __str__(self) -> str:
        return f"Adjustment request {self.pk}"


class CaseDownload(models.Model):
    """A statement's case, which a worker makes when it is asked for. It is kept for a day."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(null=True)
    archive = models.BinaryField(default=b"")
    not_computed = models.JSONField(default=list, help_text="The codes that the case cannot give.")
    refusal = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "participant"], name="one_case_download"),
            # So nobody has more than one place in the queue.
            models.UniqueConstraint(
                fields=["participant"], condition=Q(made_at=None), name="one_case_waiting"
            ),
        ]

    def __str__(self) -> str:
        return f"case download {self.pk}"
