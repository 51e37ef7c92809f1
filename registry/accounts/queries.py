"""The accounts and tokens that a user can see."""

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django_otp.plugins.otp_static.models import StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.accounts import lockout, second_person
from registry.models import AccountRequest, Mail, Role, TokenGrant, User
from registry.models.people import MANAGING_ROLES, STAFF_ROLES

WRITING_ROLES = (
    Role.BIDDER,
    Role.ADMINISTRATOR,
    Role.METER_READER,
    Role.AUCTIONEER,
    Role.REVIEWER,
    Role.SETTLEMENT_ANALYST,
)


def user_named(username: str) -> User | None:
    return User.objects.filter(username__iexact=username).first()


def has_second_factor(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True).exists())


def has_accepted(user: User) -> bool:
    return User.objects.filter(second_person.HAS_ACCEPTED, pk=user.pk).exists()


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


def may_see_link(actor: User, user: User) -> bool:
    """Return whether an administrator may be shown a user's invitation link.

    Whoever holds an invitation's link can take the account, so it is mostly only mailed.
    """
    if has_accepted(user):
        return False
    return not (actor.manages_accounts and second_person.is_needed(actor, user))


def managed_users(actor: User) -> QuerySet[User]:
    """Return the people that an administrator manages: everyone, or one participant's own.

    Each comes with `enrolled` and `locked`.
    """
    return (
        _managed(actor)
        .filter(is_service=False)
        .annotate(
            enrolled=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)),
            locked=lockout.is_locked_anywhere(),
        )
    )


def service_accounts(actor: User) -> QuerySet[User]:
    """Return the service accounts that an administrator manages, with counts of `tokens`."""
    in_force = Q(auth_token_set__grant__isnull=False, auth_token_set__expiry__gt=timezone.now())
    accounts = _managed(actor).filter(is_service=True).order_by("username")
    return accounts.annotate(tokens=Count("auth_token_set", filter=in_force))


def _managed(actor: User) -> QuerySet[User]:
    if actor.role not in MANAGING_ROLES:
        return User.objects.none()
    users = User.objects.select_related("participant")
    return users if actor.manages_accounts else users.filter(participant=actor.participant_id)


def open_requests() -> QuerySet[AccountRequest]:
    since = timezone.now() - second_person.REQUEST_LASTS
    return AccountRequest.objects.filter(requested_at__gt=since).select_related("requested_by")


def visible_requests(actor: User) -> QuerySet[AccountRequest]:
    if actor.role == Role.ADMINISTRATOR:
        return open_requests().filter(participant=actor.participant_id)
    return open_requests() if actor.role in STAFF_ROLES else open_requests().none()


def approvers_of(request: AccountRequest) -> QuerySet[User]:
    return second_person.approvers(request.requested_by, request.participant_id, request.user_id)


def unsent_mail(actor: User) -> QuerySet[Mail]:
    """Return unsent mail: everyone's for the ISO's staff, a participant's for its administrator."""
    unsent = Mail.objects.filter(state__in=(Mail.State.WAITING, Mail.State.FAILED))
    unsent = unsent.filter(user__is_active=True).select_related("user")
    if actor.role == Role.ADMINISTRATOR:
        return unsent.filter(user__participant=actor.participant_id)
    return unsent if actor.role in STAFF_ROLES else unsent.none()


def visible_tokens(actor: User) -> QuerySet[TokenGrant]:
    """Return a user's own API tokens, or all of its participant's for an administrator."""
    grants = TokenGrant.objects.select_related("token__user").order_by("-id")
    if actor.role == Role.ADMINISTRATOR:
        return grants.filter(token__user__participant=actor.participant_id)
    return grants.filter(token__user=actor)


def scopes_for(user: User) -> list[TokenGrant.Scope]:
    """Return the scopes that an account's tokens may have."""
    scope = TokenGrant.Scope
    if not user.is_service:
        return [scope.READ, scope.WRITE] if user.role in WRITING_ROLES else [scope.READ]
    if user.reads_meters:
        return [scope.READ, scope.METER]
    return list(scope if user.may_bid else TokenGrant.READING_SCOPES)
