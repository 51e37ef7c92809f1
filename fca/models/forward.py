"""A live auction's storage. Prices are ticks and capacity is kilowatts."""

from datetime import datetime

from django.db import models
from django.db.models import F, Q

from market.rulebook import AUCTIONS, PROMPT_AUCTION, SUBSTITUTION, ZONAL_CURVES, Provenance
from market.windows import Phase, Timing
from registry.models import AuditEntry, CommitmentPeriod, Participant, Resource, Role, User
from registry.models.receipts import BidReceipt

APPROVING_ROLES = (Role.AUCTIONEER, Role.REVIEWER)
"""Who may approve a result that another has proposed, in either kind of auction."""


class Auction(models.Model):
    class Status(models.TextChoices):
        SETUP = "setup", "Being set up"
        RUNNING = "running", "Running"
        CONCLUDED = "concluded", "Awaiting approval"
        FINAL = "final", "Final"
        CANCELLED = "cancelled", "Cancelled"

    name = models.CharField(max_length=200)
    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="auctions")
    is_mock = models.BooleanField(default=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.SETUP)
    description = models.TextField(blank=True)

    cone = models.PositiveIntegerField(null=True)
    net_cone = models.PositiveIntegerField(null=True)
    dynamic_delist_threshold = models.PositiveIntegerField(null=True)
    net_icr = models.PositiveBigIntegerField(null=True)
    curve = models.JSONField(default=list, help_text="[kilowatts, ticks] for each point.")
    zone_curves = models.JSONField(default=dict, help_text="By zone, its curve's points.")
    end_prices = models.JSONField(default=list, help_text="The planned End-of-Round Prices.")
    carried_forward = models.JSONField(default=dict)
    export_limits = models.JSONField(default=dict)
    imported_curves = models.JSONField(default=dict, help_text="They become proxies at the start.")
    imported_entries = models.JSONField(default=dict, help_text="For the substitution auction.")
    players = models.ManyToManyField(
        Participant, related_name="+", help_text="In a mock auction, those who are not simulated."
    )

    automatic = models.BooleanField(default=False, help_text="Publish and announce on a schedule.")
    round_minutes = models.PositiveIntegerField(default=45)
    recess_minutes = models.PositiveIntegerField(default=15)

    case_digest = models.CharField(max_length=64, blank=True)
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    finalised_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["period"],
                condition=Q(is_mock=False) & ~Q(status="cancelled"),
                name="one_real_auction_a_period",
            ),
            models.CheckConstraint(
                condition=Q(approved_by=None) | ~Q(approved_by=F("proposed_by")), name="four_eyes"
            ),
        ]

    def __str__(self) -> str:
        """Return its name, which is marked wherever it could be taken for the real auction's."""
        return f"[Mock] {self.name}" if self.is_mock else self.name

    @property
    def file_stem(self) -> str:
        """How the name of each of its downloads begins."""
        return f"mock-auction-{self.pk}" if self.is_mock else f"auction-{self.pk}"

    @property
    def subject(self) -> str:
        """Its name in the audit log."""
        return f"auction {self.pk}"

    @property
    def is_prompt(self) -> bool:
        """Whether one sealed round takes the place of the descending clock."""
        return PROMPT_AUCTION in self.period.edition.parts

    @property
    def is_zonal(self) -> bool:
        """Whether its constrained zones may have demand curves."""
        return ZONAL_CURVES in self.period.edition.parts

    @property
    def has_substitution(self) -> bool:
        return SUBSTITUTION in self.period.edition.parts

    def round_name(self, number: int) -> str:
        """Return what pages and notices call a round, within a sentence."""
        return "the sealed round" if self.is_prompt else f"round {number}"

    @property
    def has_started(self) -> bool:
        return bool(self.case_digest)

    @property
    def is_cancelled(self) -> bool:
        return self.status == self.Status.CANCELLED

    @property
    def may_be_amended(self) -> bool:
        """Whether it can be renamed or cancelled."""
        return not self.is_cancelled and (self.is_mock or not self.has_started)

    @property
    def provenance(self) -> Provenance:
        """What made its result, or will."""
        if hasattr(self, "result"):
            return Provenance.of(self.result.record, AUCTIONS)
        return Provenance(self.period.rules)


class DeactivationNotice(models.Model):
    """An accepted notice, which keeps a resource out of every period that ends after its day."""

    resource = models.CharField(max_length=200, unique=True)
    notified_on = models.DateField()
    deactivates_on = models.DateField()
    imported_with = models.ForeignKey(
        CommitmentPeriod,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The period whose case gave it. Null if it was filed in qualification.",
    )

    def __str__(self) -> str:
        return f"the deactivation notice of {self.resource}"


class OpeningCase(models.Model):
    """The tables that an auction opened with. Nothing that changes later can alter its result."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="opening_case")
    files = models.JSONField()

    def __str__(self) -> str:
        return f"the opening case of auction {self.auction_id}"


class Round(models.Model):
    noun = "round"
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="rounds")
    number = models.PositiveIntegerField()
    start_price = models.PositiveIntegerField()
    end_price = models.PositiveIntegerField()
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    paused_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True)
    bids_digest = models.CharField(max_length=64, blank=True)
    outcome = models.JSONField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["auction", "number"], name="one_round_a_number"),
            models.UniqueConstraint(
                fields=["auction"], condition=Q(published_at=None), name="one_round_at_a_time"
            ),
            models.CheckConstraint(condition=Q(end_price__lt=F("start_price")), name="price_falls"),
            models.CheckConstraint(condition=Q(opens_at__lte=F("closes_at")), name="opens_first"),
        ]

    def __str__(self) -> str:
        return f"auction {self.auction_id} round {self.number}"

    @property
    def ids(self) -> dict[str, int]:
        """What names it in an event."""
        return {"auction_id": self.auction_id, "round": self.number}

    @property
    def timing(self) -> Timing:
        ended = Phase.PUBLISHED if self.published_at else None
        return Timing(f"Round {self.number}", self.opens_at, self.closes_at, self.paused_at, ended)

    def phase(self, now: datetime) -> Phase:
        return self.timing.phase(now)

    def unused_corrections(self, now: datetime) -> "models.QuerySet[LateCorrection]":
        """Those that a participant may still make."""
        return self.corrections.filter(LateCorrection.unused(now))

    def open_correction(self, participant_id: int | None, now: datetime) -> "LateCorrection | None":
        """A participant's leave to submit after the close, if it has one still to use."""
        if self.phase(now) is not Phase.CLOSED:
            return None
        return self.unused_corrections(now).filter(participant=participant_id).first()

    def terms(self) -> dict[str, object]:
        """What the audit log holds of it."""
        prices, times = ("start_price", "end_price"), ("opens_at", "closes_at", "paused_at")
        published = ("published_at", "bids_digest", "outcome")
        return {field: getattr(self, field) for field in (*prices, *times, *published)}


class CountedBids(models.Model):
    """The pairs that a published round used, from submissions and proxies."""

    round = models.OneToOneField(Round, models.PROTECT, related_name="counted")
    bids = models.JSONField(help_text="[resource, kind, ticks, kilowatts] for each.")

    def __str__(self) -> str:
        return f"the counted bids of {self.round}"


class LateCorrection(models.Model):
    """Leave for one participant to submit after a round's close (III.13.2.3.2(g))."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="corrections")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    reason = models.TextField()
    authorised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    authorised_at = models.DateTimeField()
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"late correction {self.pk}"

    @staticmethod
    def unused(now: datetime) -> Q:
        return Q(submission__isnull=True, withdrawal__isnull=True, expires_at__gt=now)


class CorrectionWithdrawal(models.Model):
    """Append-only. It ends a late correction that has not been used."""

    correction = models.OneToOneField(LateCorrection, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the withdrawal of late correction {self.correction_id}"


class Submission(BidReceipt):
    """What a receipt acknowledges. For each resource that it names, it supersedes those before."""

    class Kind(models.TextChoices):
        ROUND = "round", "Round bid"
        PROXY = "proxy", "Proxy curve"

    class Source(models.TextChoices):
        FORM = "form", "Form"
        UPLOAD = "upload", "Upload"
        API = "api", "API"
        IMPORT = "import", "Imported case"
        SIMULATED = "simulated", "Simulated bidder"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="submissions")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    source = models.CharField(max_length=10, choices=Source)
    round_number = models.PositiveIntegerField(help_text="For a proxy, the first that it plays.")
    pairs = models.JSONField(help_text="By resource, [ticks, kilowatts] for each pair.")
    correction = models.OneToOneField(
        LateCorrection, models.PROTECT, null=True, related_name="submission"
    )
    key = models.CharField(max_length=100, help_text="A repeat gets the first receipt again.")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["auction", "participant"])]
        constraints = [
            models.UniqueConstraint(fields=["auction", "participant", "key"], name="submitted_once")
        ]

    def __str__(self) -> str:
        return f"submission {self.pk}"

    def content(self) -> dict[str, object]:
        return super().content() | {
            "auction": self.auction_id,
            "participant": self.participant.name,
            "kind": self.kind,
            "source": self.source,
            "round": self.round_number,
            "pairs": self.pairs,
            "correction": self.correction_id,
        }


class ReliabilityDecision(models.Model):
    """Whether one de-list bid is rejected (III.13.2.5.2.5). The latest for a bid holds."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="decisions")
    resource = models.CharField(max_length=200)
    kind = models.CharField(max_length=30)
    price = models.PositiveIntegerField()
    retained = models.BooleanField()
    reason = models.TextField()
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"reliability decision {self.pk}"

    def content(self) -> list[object]:
        bid = [self.round_id, self.resource, self.kind, self.price]
        return [*bid, self.retained, self.reason, self.decided_at]


class Announcement(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="announcements")
    text = models.TextField()
    posted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    posted_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"announcement {self.pk}"


class Result(models.Model):
    auction = models.OneToOneField(Auction, models.PROTECT, related_name="result")
    record = models.JSONField(
        help_text="The JSON of `fcm clear_auction`, less awards, plus zone_order."
    )
    digest = models.CharField(max_length=64, help_text="Of that JSON, with its awards.")

    def __str__(self) -> str:
        return f"the result of auction {self.auction_id}"


class Award(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="awards")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    cso = models.PositiveBigIntegerField()
    rate = models.PositiveIntegerField()
    monthly_payment = models.PositiveBigIntegerField(help_text="In cents.")
    record = models.JSONField(help_text="As in the JSON of `fcm clear_auction`.")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["auction", "resource"], name="one_award")]

    def __str__(self) -> str:
        return f"the award of {self.resource} in auction {self.auction_id}"
