"""The lists of users, service accounts, API tokens and unsent mail."""

from django_tables2 import A

from registry.models import Mail, User
from registry.pages.lists import Action, Column, ListTable, Moment, Tag


def _status(member: User) -> str:
    """Return the state of an account that `managed_users` gave."""
    if not member.is_active:
        return "Deactivated"
    if member.locked:  # type: ignore[attr-defined]
        return "Locked"
    return "Active" if member.has_usable_password() else "Invited"


class UserList(ListTable):
    caption = "Users"
    search = ("username", "name", "email", "participant__name")
    search_label = "Name, address or participant"

    username = Column("User", linkify=("user", [A("pk")]))
    name = Column("Name", lambda member: member.name or member.email, under="username")
    participant = Column("Works for", "participant__name", default="The ISO")
    role = Column("Role")
    status = Column(
        "Status", _status, template='{% include "accounts/status.html" with member=record %}'
    )
    last_login = Moment("Last sign-in", default="Never", css="n")


class ServiceAccountList(ListTable):
    caption = "Service accounts"
    empty = "No service accounts yet."

    username = Column(
        "Account",
        template="{% if user.participant_id %}"
        """<a href="{% url 'service-account' record.pk %}">{{ value }}</a>"""
        "{% else %}{{ value }}{% endif %}",
    )
    name = Column("Purpose", under="username")
    participant = Column("Works for", "participant__name")
    role = Column("Role")
    tokens = Column("Tokens", css="n")
    status = Tag(
        "Status",
        lambda account: "Active" if account.is_active else "Deactivated",
        tones={"Active": "good"},
    )
    deactivate = Action(
        "{% if record.is_active %}"
        """<form method="post" action="{% url 'service-deactivate' record.pk %}">{% csrf_token %}"""
        '<button class="danger small" aria-label="Deactivate {{ record.username }}">'
        "Deactivate</button></form>{% endif %}"
    )


class TokenList(ListTable):
    caption = "API tokens"
    empty = "No tokens yet. You need one only to use the API: the pages work without."

    name = Column("Token")
    owner = Column("Owner", "token__user__username", under="name")
    scope = Column("Scope", lambda grant: ", ".join(each.label for each in grant.scopes))
    expires = Moment(
        "Expires",
        "token__expiry",
        default="Never",
        template='{% if value and value <= now %}<span class="tag bad">Expired</span>'
        "{% else %}{{ shown }}{% endif %}",
    )
    revoke = Action(
        """<form method="post" action="{% url 'token-revoke' record.pk %}">{% csrf_token %}"""
        '<button class="danger small" aria-label="Revoke {{ record.name }}">Revoke</button></form>'
    )


class MailList(ListTable):
    caption = "Unsent mail"
    empty = "The mail server has taken every message."

    to = Column(
        "To",
        "user__username",
        template="""{% if manages %}<a href="{% url 'user' record.user_id %}">{{ value }}</a>"""
        "{% else %}{{ value }}{% endif %}",
    )
    address = Column("Address", under="to")
    kind = Column("Message")
    queued_at = Moment("Queued", under="kind")
    state = Tag("Status", tones={Mail.State.FAILED.label: "bad", Mail.State.WAITING.label: "warn"})
    error = Column("Why", default="It has not been tried yet.")
    again = Action(
        '{% if record.state == "failed" %}'
        """<form method="post" action="{% url 'user-mail' record.user_id %}">{% csrf_token %}"""
        '<button class="secondary small" aria-label="Send again to {{ record.user.username }}">'
        "Send again</button></form>{% endif %}"
    )
