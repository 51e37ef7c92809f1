import re
from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms

from market.tables.spelling import Speller
from registry.accounts import queries
from registry.accounts.operations import checks, tokens
from registry.models import Participant, Role, User
from registry.models.people import PARTICIPANT_ROLES, SERVICE_ROLES, STAFF_ROLES

ROLE_CHOICES = [(role.value, role.label) for role in PARTICIPANT_ROLES]
STAFF_CHOICES = [(role.value, role.label) for role in STAFF_ROLES]
PASSWORD_RULE = "At least 12 characters. Not a common password, all digits, or like your name."


class SignInForm(forms.Form):
    username = auth_forms.UsernameField(
        label="User name", max_length=150, widget=forms.TextInput({"autofocus": True})
    )
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code",
        max_length=20,
        widget=forms.TextInput(
            {"autofocus": True, "autocomplete": "one-time-code", "inputmode": "numeric"}
        ),
    )

    def clean_code(self) -> str:
        code = "".join(self.cleaned_data["code"].split())
        if not re.fullmatch(r"[0-9]{6}", code):
            raise forms.ValidationError("Enter the six digits that your authenticator shows.")
        return code


class CodeOrRecoveryForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code",
        max_length=40,
        help_text="Or one of your recovery codes.",
        widget=forms.TextInput({"autofocus": True, "autocomplete": "one-time-code"}),
    )

    def clean_code(self) -> str:
        code = "".join(self.cleaned_data["code"].replace("-", "").split())
        if not re.fullmatch(r"[0-9]{6}|[A-Za-z2-7]{16}", code):
            raise forms.ValidationError(
                "Enter the six digits that your authenticator shows, or a recovery code."
            )
        return code


class ConfirmPasswordForm(forms.Form):
    password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


class AddressForm(forms.Form):
    email = forms.EmailField(label="E-mail address", max_length=254)


class ResetForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=254,
        widget=forms.EmailInput({"autofocus": True, "autocomplete": "email"}),
    )


class NewPasswordForm(auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_RULE
        self.fields["new_password2"].label = "New password again"
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm, auth_forms.PasswordChangeForm):
    keep_tokens = forms.BooleanField(
        label="Keep my API tokens working",
        required=False,
        help_text="Only if nobody else can have known the old password.",
    )


class RoleForm(forms.Form):
    role = forms.ChoiceField()

    def __init__(self, member: User) -> None:
        super().__init__(initial={"role": member.role})
        choices = ROLE_CHOICES if member.participant_id else STAFF_CHOICES
        self.fields["role"] = forms.ChoiceField(choices=choices)


class InviteForm(forms.Form):
    username = forms.RegexField(
        checks.USERNAME,
        label="User name",
        max_length=150,
        strip=True,
        error_messages={"invalid": checks.USERNAME_RULE},
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"}),
    )
    name = forms.CharField(label="Full name (optional)", max_length=200, required=False)
    email = forms.EmailField(label="E-mail address", max_length=254)
    role = forms.ChoiceField(
        choices=ROLE_CHOICES,
        initial=Role.VIEWER,
        help_text="A viewer reads. A bidder also bids. An administrator also manages users.",
    )


class IsoInviteForm(InviteForm):
    role = forms.ChoiceField(
        choices=[("At a participant", ROLE_CHOICES), ("At the ISO", STAFF_CHOICES)],
        initial=Role.ADMINISTRATOR,
        help_text="A participant needs only its first administrator, who invites the rest.",
    )
    participant = forms.CharField(
        max_length=200,
        required=False,
        help_text="As the market's tables spell it. Leave it empty for the ISO's staff.",
        widget=forms.TextInput({"list": "participants", "autocomplete": "off"}),
    )
    is_new = forms.BooleanField(label="This participant is new: add it", required=False)

    def clean(self) -> dict[str, Any]:
        """Refuse an unknown participant unless it is declared new, since it may be misspelt."""
        given = self.cleaned_data
        if given["is_new"] or "participant" not in given:
            return given
        name = given["participant"]
        if name and not Participant.objects.filter(name=name).exists():
            hint = Speller(Participant.objects.values_list("name", flat=True)).hint(name)
            self.add_error("participant", f"There is no participant {name!r}{hint}")
        return given


class TokenForm(forms.Form):
    name = forms.CharField(max_length=tokens.LONGEST_NAME, help_text="What will use it.")
    scope = forms.ChoiceField()
    days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=tokens.LONGEST_LIFE_DAYS, initial=90
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        choices = [(scope.value, scope.label) for scope in queries.scopes_for(user)]
        self.fields["scope"] = forms.ChoiceField(choices=choices)


class ServiceAccountForm(forms.Form):
    username = InviteForm.base_fields["username"]
    name = forms.CharField(label="Purpose (optional)", max_length=200, required=False)
    role = forms.ChoiceField(
        choices=[(role.value, role.label) for role in SERVICE_ROLES],
        help_text="The most that it can ever do. Each token's scopes narrow that.",
    )


class ServiceTokenForm(TokenForm):
    def __init__(self, account: User, *args: Any) -> None:
        super().__init__(account, *args)
        self.fields["scope"] = forms.MultipleChoiceField(
            label="Scopes",
            choices=[(scope.value, scope.label) for scope in queries.scopes_for(account)],
            widget=forms.CheckboxSelectMultiple,
            help_text="Tick only what is needed. Read only covers every market and bill.",
        )

    def clean_scope(self) -> str:
        return " ".join(self.cleaned_data["scope"])
