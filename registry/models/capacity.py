"""What the capacity apps hand to one another."""

from enum import StrEnum

from django.db import models
from django.db.models import Q

from market.areas import AreaKind
from market.calendar import period_label
from market.resources import BidKind, Condition, ResourceType, Status
from market.rulebook import AUCTIONS, Edition
from registry.models.people import Participant
from registry.models.records import AuditEntry


def choices(keywords: type[StrEnum]) -> list[tuple[str, str]]:
    return [(each.value, each.replace("_", " ").capitalize()) for each in keywords]


class CommitmentPeriod(models.Model):
    year = models.PositiveSmallIntegerField(primary_key=True)
    rules = models.CharField(max_length=10, help_text="The edition for its auctions and trades.")

    class Meta:
        ordering = ["year"]

    def __str__(self) -> str:
        return period_label(self.year)

    @property
    def edition(self) -> Edition:
        return AUCTIONS.named(self.rules)


class Zone(models.Model):
    """A Capacity Zone or an interface, as modelled for one period."""

    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="zones")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=30, choices=choices(AreaKind))
    parent = models.ForeignKey("self", models.RESTRICT, null=True, related_name="children")
    limit = models.PositiveBigIntegerField(
        null=True, default=0, help_text="Null for a zone that has a demand curve instead."
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["period", "name"], name="one_zone_by_name"),
            models.UniqueConstraint(fields=["period"], condition=Q(parent=None), name="one_root"),
        ]

    def __str__(self) -> str:
        return self.name


class ZonePrice(models.Model):
    """What the period's auction cleared at, once it is final."""

    zone = models.OneToOneField(Zone, models.PROTECT, primary_key=True, related_name="cleared")
    price = models.PositiveIntegerField()
    existing_rate = models.PositiveIntegerField()
    condition = models.CharField(max_length=30, choices=choices(Condition))
    prorated_price = models.PositiveIntegerField()
    prorated_existing_rate = models.PositiveIntegerField()
    penalty_rate = models.PositiveIntegerField()
    emergency_generation = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"the price in {self.zone}"


class StartingPrice(models.Model):
    """The starting price of a period's final auction, which sets the stop-losses."""

    period = models.OneToOneField(
        CommitmentPeriod, models.PROTECT, primary_key=True, related_name="+"
    )
    price = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"the starting price for {period_label(self.period_id)}"


class Resource(models.Model):
    """A capacity resource. `registry.loaders.owners` says who owns it on a day."""

    code = models.CharField(max_length=200, unique=True)
    name = models.TextField(blank=True)
    first_owner = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", db_column="participant_id"
    )
    type = models.CharField(max_length=30, choices=choices(ResourceType))

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class OwnerChange(models.Model):
    """Append-only. From its start, it replaces the resource's first owner and earlier changes."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="owner_changes")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    start = models.DateField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(start__day=1), name="owned_by_the_month")]

    def __str__(self) -> str:
        return f"{self.participant} as the owner of {self.resource} from {self.start}"


class QualifiedCapacity(models.Model):
    """What a resource may enter in one period's auction, and on what terms."""

    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="qualified")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="qualified")
    zone = models.ForeignKey(Zone, models.PROTECT, related_name="qualified")
    status = models.CharField(max_length=10, choices=choices(Status))
    qualified = models.PositiveBigIntegerField()
    winter_qualified = models.PositiveBigIntegerField(null=True)
    eco_min = models.PositiveBigIntegerField(default=0)
    rationable = models.BooleanField(default=False)
    rationing_minimum = models.PositiveBigIntegerField(default=0)
    offer_floor = models.PositiveIntegerField(null=True)
    offer_cap = models.PositiveIntegerField(null=True)
    grandfathered = models.BooleanField(default=False)
    replaces = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    yields_to = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    self_supply = models.PositiveBigIntegerField(default=0)
    load_entity = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    price_lock_periods = models.PositiveSmallIntegerField(default=1)
    locked = models.PositiveBigIntegerField(default=0)
    locked_rate = models.PositiveIntegerField(null=True)
    locked_through = models.PositiveSmallIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["period", "resource"], name="qualified_once_a_period")
        ]

    def __str__(self) -> str:
        return f"{self.resource} in {self.period}"


class AcceptedBid(models.Model):
    """One pair of a de-list, export or retirement bid that was accepted in qualification."""

    capacity = models.ForeignKey(QualifiedCapacity, models.CASCADE, related_name="bids")
    kind = models.CharField(max_length=30, choices=choices(BidKind))
    price = models.PositiveIntegerField(null=True)
    mw = models.PositiveBigIntegerField()
    needed_for_reliability = models.BooleanField(default=False)
    interface = models.ForeignKey(Zone, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.kind} bid for {self.capacity}"


class CompositeShare(models.Model):
    """Winter capacity that another resource lends to a composite offer."""

    capacity = models.ForeignKey(QualifiedCapacity, models.CASCADE, related_name="composites")
    winter_resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"{self.winter_resource} for {self.capacity}"


class PriceLock(models.Model):
    """The capacity and rate that a new resource won, and elected to keep for more periods."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="price_locks")
    first_period = models.PositiveSmallIntegerField()
    last_period = models.PositiveSmallIntegerField()
    mw = models.PositiveBigIntegerField()
    rate = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "first_period"], name="one_lock_an_award")
        ]

    def __str__(self) -> str:
        return f"the price lock of {self.resource}"


class ClearedBid(models.Model):
    """Capacity that left a final auction by an export, a permanent de-list or a retirement."""

    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="+")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30, choices=choices(BidKind))
    interface = models.ForeignKey(Zone, models.PROTECT, null=True, related_name="+")
    mw = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"the cleared {self.kind} bid of {self.resource}"


class CommercialOperation(models.Model):
    """The day from which a new resource is in Commercial Operation. The latest row holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="commercial_operations")
    day = models.DateField(null=True, help_text="Null takes back an earlier row.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.resource} from {self.day}"


class Retirement(models.Model):
    """The day on which a resource retires outside an auction. The latest row holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    day = models.DateField(null=True, help_text="Null takes back an earlier row.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the retirement of {self.resource}"


class Obligation(models.Model):
    """A line of the ledger. A resource's position in a month is the sum of its lines."""

    class Source(models.TextChoices):
        FCA = "fca", "Forward Capacity Auction"
        SELF_SUPPLY = "self_supply", "Self-supply"
        RECONFIGURATION = "reconfiguration", "Reconfiguration auction"
        BILATERAL = "bilateral", "Bilateral"
        SUBSTITUTION = "substitution", "Substitution auction"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="obligations")
    month = models.DateField()
    source = models.CharField(max_length=20, choices=Source)
    basis = models.CharField(max_length=20, help_text="Why it has this price, within its source.")
    mw = models.BigIntegerField()
    price = models.IntegerField()
    load_entity = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        db_index=False,
        related_name="+",
        help_text="Whose load self-supply serves, if its designation names one.",
    )
    summer_resource = models.ForeignKey(
        Resource,
        models.PROTECT,
        null=True,
        db_index=False,
        related_name="+",
        help_text="Whose award this is part of, if it is held for a composite offer.",
    )
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="obligations")

    class Meta:
        indexes = [models.Index(fields=["month", "resource"])]
        constraints = [
            models.CheckConstraint(condition=Q(month__day=1), name="month_by_its_first_day"),
            models.CheckConstraint(condition=~Q(mw=0), name="obligation_is_not_zero"),
            models.CheckConstraint(
                condition=Q(price__gte=0) | Q(source="substitution"), name="price_is_not_negative"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.resource} in {self.month:%Y-%m}"
