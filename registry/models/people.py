"""Participants, and those who sign in."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower


class Participant(models.Model):
    name = models.CharField(max_length=200, unique=True)
    legal_name = models.CharField(max_length=200, blank=True, db_default="")
    contact = models.CharField(max_length=200, blank=True, db_default="")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    VIEWER = "viewer", "Viewer"
    BIDDER = "bidder", "Bidder"
    ADMINISTRATOR = "administrator", "Administrator"
    METER_READER = "meter_reader", "Meter reader"
    AUCTIONEER = "auctioneer", "ISO auctioneer"
    REVIEWER = "reviewer", "ISO reviewer"
    SETTLEMENT_ANALYST = "settlement_analyst", "ISO settlement analyst"
    MONITOR = "monitor", "Market monitor"
    ISO_ADMINISTRATOR = "iso_administrator", "ISO administrator"


PARTICIPANT_ROLES = (Role.VIEWER, Role.BIDDER, Role.ADMINISTRATOR, Role.METER_READER)
BIDDING_ROLES = (Role.BIDDER, Role.ADMINISTRATOR)
SERVICE_ROLES = (Role.VIEWER, Role.BIDDER, Role.METER_READER)
ISO_ROLES = (Role.AUCTIONEER, Role.REVIEWER, Role.SETTLEMENT_ANALYST, Role.MONITOR)
"""Those who see the whole market. The ISO's administrator sees only accounts."""
STAFF_ROLES = (*ISO_ROLES, Role.ISO_ADMINISTRATOR)
MANAGING_ROLES = (Role.ADMINISTRATOR, Role.ISO_ADMINISTRATOR)
OVERSEEING_ROLES = (Role.ADMINISTRATOR, *STAFF_ROLES)
"""Those who may be asked to approve a change to an account, and who see unsent mail."""


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True)
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    role = models.CharField(max_length=30, choices=Role)
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, blank=True, related_name="users"
    )
    is_active = models.BooleanField(default=True)
    is_service = models.BooleanField(
        default=False, db_default=False, help_text="A participant's program, and not a person."
    )
    revocations = models.PositiveIntegerField(
        default=0, editable=False, help_text="Adding one ends the user's sessions and links."
    )

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(Lower("username"), name="username_in_any_case"),
            models.CheckConstraint(
                condition=Q(role__in=PARTICIPANT_ROLES, participant__isnull=False)
                | Q(role__in=STAFF_ROLES, participant__isnull=True),
                name="role_fits_employer",
            ),
            models.CheckConstraint(
                condition=Q(is_service=False)
                | Q(
                    role__in=SERVICE_ROLES, email="", password__startswith=UNUSABLE_PASSWORD_PREFIX
                ),
                name="service_account_is_no_person",
            ),
        ]

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + self.revocation_mark

    @property
    def revocation_mark(self) -> str:
        """What sessions and links are signed with, besides the password."""
        return f":{self.revocations}" if self.revocations else ""

    @property
    def is_iso(self) -> bool:
        return self.role in ISO_ROLES

    @property
    def may_bid(self) -> bool:
        return self.role in BIDDING_ROLES

    @property
    def reads_meters(self) -> bool:
        return self.role == Role.METER_READER

    @property
    def manages_accounts(self) -> bool:
        return self.role == Role.ISO_ADMINISTRATOR


class AccountRequest(models.Model):
    """A change that awaits a second person. The row goes once decided: the audit log has it."""

    action = models.CharField(max_length=30)
    user = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="requests", help_text="None to invite one."
    )
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    username = models.CharField(max_length=150)
    arguments = models.JSONField()
    description = models.TextField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.description


class TokenGrant(models.Model):
    """What one API token is for. Knox holds its hash, and revoking deletes both."""

    class Scope(models.TextChoices):
        READ = "read", "Read only"
        WRITE = "write", "Read and write"
        EVENTS = "events", "Follow events"
        NOTICES = "notices", "Read notices"
        QUALIFY = "qualify", "File for qualification"
        BID = "bid", "Bid and offer"
        TRADE = "trade", "Trade"
        CONFIRM = "confirm", "Confirm trades"
        METER = "meter", "Send meter data"
        STATEMENTS = "statements", "Read statements"

    READING_SCOPES = (Scope.READ, Scope.EVENTS, Scope.NOTICES, Scope.STATEMENTS)

    token = models.OneToOneField("knox.AuthToken", models.CASCADE, related_name="grant")
    previous = models.OneToOneField(
        "knox.AuthToken",
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The secret that the last rotation replaced.",
    )
    name = models.CharField(max_length=100)
    scope = models.CharField(max_length=100, help_text="One or more, with spaces between.")

    sent: Any
    """Whichever of `token` and `previous` a request was authenticated with."""

    def __str__(self) -> str:
        return self.name

    @property
    def scopes(self) -> list[Scope]:
        return [self.Scope(each) for each in self.scope.split()]

    @property
    def access(self) -> Scope:
        """`WRITE` if any of its scopes can change something, and otherwise `READ`."""
        only_reads = set(self.scopes) <= set(self.READING_SCOPES)
        return self.Scope.READ if only_reads else self.Scope.WRITE
