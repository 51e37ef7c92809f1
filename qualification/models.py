"""A period's qualification. Everything but `Qualification` and `Filing` is append-only."""

from datetime import datetime

from django.db import models
from django.db.models import Q

from market.rulebook import AUCTIONS, PROMPT_AUCTION, Provenance
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind
from registry.models import AuditEntry, CommitmentPeriod, Participant


class Qualification(models.Model):
    period = models.OneToOneField(
        CommitmentPeriod, models.PROTECT, primary_key=True, related_name="qualification"
    )
    deadlines = models.JSONField(help_text="For each step, its time in ISO 8601.")
    version = models.PositiveIntegerField(default=0, help_text="Counts changes to its case.")
    figures_are_current = models.BooleanField(default=False)
    published_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-period_id"]

    def __str__(self) -> str:
        return f"Qualification for {self.period}"

    @property
    def subject(self) -> str:
        return f"qualification {self.pk}"

    @property
    def provenance(self) -> Provenance:
        """What made its published result, or will."""
        if self.published_at:
            return (
                self.runs.filter(is_published=True).defer("files", "result").latest("id").provenance
            )
        return Provenance(self.period.rules)

    @property
    def calendar(self) -> dict[Step, datetime]:
        steps = (step for step in Step if step in self.deadlines)
        return {step: datetime.fromisoformat(self.deadlines[step]) for step in steps}

    @property
    def is_prompt(self) -> bool:
        return PROMPT_AUCTION in self.period.edition.parts

    @property
    def kinds(self) -> list[Kind]:
        """The kinds of filing that its edition of the rules has."""
        return [kind for kind in Kind if kind.is_in(self.period.edition)]

    def closing_step(self, kind: Kind, status: str) -> Step:
        """Return the step that is the deadline for a filing of some kind and status.

        An answer to the ISO's question is in time until determinations are due.
        """
        assert kind.form.closes
        steps = [kind.form.closes]
        if status == Status.MORE_NEEDED:
            steps.append(Step.DETERMINATIONS)
        return max(steps, key=self.calendar.__getitem__)


class TableVersion(models.Model):
    """Rows of one of the case's tables that the ISO holds, as CSV."""

    qualification = models.ForeignKey(Qualification, models.PROTECT, related_name="tables")
    name = models.CharField(max_length=50)
    text = models.TextField()
    rows = models.PositiveIntegerField()
    adds = models.BooleanField(help_text="Otherwise it replaces the versions before it.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.name} of audit entry {self.entry_id}"


class Figure(models.Model):
    """An existing resource's figures, as its owner was told. The latest holds."""

    qualification = models.ForeignKey(Qualification, models.PROTECT, related_name="figures")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    resource = models.CharField(max_length=200)
    terms = models.JSONField(null=True, help_text="Its row of resources. Null once it is removed.")
    summer = models.PositiveBigIntegerField()
    winter = models.PositiveBigIntegerField()
    qualified = models.PositiveBigIntegerField()
    significant_decrease = models.BooleanField()
    reasons = models.JSONField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["qualification", "resource"])]

    def __str__(self) -> str:
        return f"the figure of {self.resource}"


class Status(models.TextChoices):
    DRAFT = "draft", "Draft"
    SUBMITTED = "submitted", "Waiting for review"
    MORE_NEEDED = "more_needed", "More is needed"
    ACCEPTED = "accepted", "Accepted"
    ACCEPTED_IN_PART = "accepted_in_part", "Accepted in part"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"


ACCEPTED = (Status.ACCEPTED, Status.ACCEPTED_IN_PART)
UNDECIDED = (Status.SUBMITTED, Status.MORE_NEEDED)
LIVE = (*UNDECIDED, *ACCEPTED)
AWAITING_MONITOR = Q(kind__in=[k for k in Kind if k.form.review], status__in=LIVE, review=None)


class Filing(models.Model):
    """Where one kind of filing for one resource stands. Its history is in the tables below."""

    qualification = models.ForeignKey(Qualification, models.PROTECT, related_name="filings")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30, choices=[(each.value, each.label) for each in Kind])
    resource = models.CharField(max_length=200)
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    draft = models.JSONField(null=True, help_text="Unsubmitted text, which staff never see.")
    revision = models.ForeignKey("Revision", models.PROTECT, null=True, related_name="+")
    decision = models.ForeignKey("Determination", models.PROTECT, null=True, related_name="+")
    review = models.ForeignKey("Determination", models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["qualification", "resource"])]
        constraints = [
            models.UniqueConstraint(
                fields=["qualification", "participant", "kind", "resource"], name="one_filing"
            ),
            models.UniqueConstraint(
                fields=["qualification", "kind", "resource"],
                condition=Q(status__in=LIVE),
                name="one_live_filing",
            ),
        ]

    def __str__(self) -> str:
        return f"{Kind(self.kind).label} for {self.resource}"

    @property
    def subject(self) -> str:
        return f"filing {self.pk}"

    @property
    def is_binding(self) -> bool:
        """Whether it is an accepted deactivation notice, which its owner cannot take back."""
        return self.kind == Kind.DEACTIVATION and self.status in ACCEPTED

    @property
    def awaits_monitor(self) -> bool:
        return bool(Kind(self.kind).form.review) and self.status in LIVE and not self.review_id


class Purpose(models.TextChoices):
    SITE_CONTROL = "site_control", "Proof of site control"
    AFFIDAVIT = "affidavit", "Affidavit for a certification"
    COST_SUPPORT = "cost_support", "Cost support"
    OTHER = "other", "Other"


class Attachment(models.Model):
    """It can be removed until a submission includes it, and staff see it only from then."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=200)
    purpose = models.CharField(max_length=20, choices=Purpose)
    media_type = models.CharField(max_length=100)
    size = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)
    content = models.BinaryField()
    revision = models.ForeignKey(
        "Revision", models.PROTECT, null=True, related_name="+", help_text="The first to hold it."
    )

    def __str__(self) -> str:
        return self.name


class Revision(models.Model):
    """One submission. The audit entry holds the salted hash of its content."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="revisions")
    number = models.PositiveSmallIntegerField()
    content = models.JSONField()
    documents = models.JSONField(help_text="The hash of each attachment.")
    salt = models.CharField(max_length=32)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["filing", "number"], name="one_revision")]

    def __str__(self) -> str:
        return f"revision {self.number} of filing {self.filing_id}"


class Decision(models.TextChoices):
    ACCEPTED = "accepted", "Accepted"
    ACCEPTED_IN_PART = "accepted_in_part", "Accepted in part"
    MORE_NEEDED = "more_needed", "More is needed"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"
    REVIEWED = "reviewed", "Reviewed by the monitor"


class Determination(models.Model):
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="determinations")
    decision = models.CharField(max_length=20, choices=Decision)
    reason = models.TextField()
    terms = models.JSONField(help_text="The text of each figure that it sets.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"determination {self.pk}"


class Deposit(models.Model):
    """Financial assurance that the ISO has received for a project. A return is negative."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="deposits")
    amount = models.BigIntegerField()
    reference = models.CharField(max_length=200)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"deposit {self.pk}"


class Run(models.Model):
    """The whole qualification worked out once. Its hourly output is as of `output_as_of`."""

    qualification = models.ForeignKey(Qualification, models.PROTECT, related_name="runs")
    version = models.PositiveIntegerField()
    files = models.JSONField()
    output_as_of = models.PositiveBigIntegerField()
    result = models.JSONField()
    is_published = models.BooleanField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"qualification run {self.pk}"

    @property
    def provenance(self) -> Provenance:
        return self.entry.provenance(AUCTIONS)
