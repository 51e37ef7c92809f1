"""The account page, where a password is changed, and the links that set a forgotten one."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from market.faults import Refusal
from registry import rate_limits
from registry.access import SignedIn
from registry.accounts import links, lockout, operations, pending, queries, tasks
from registry.accounts.forms import (
    ChangePasswordForm,
    ConfirmPasswordForm,
    NewPasswordForm,
    ResetForm,
)

LINK_COOKIE = "link"


@sensitive_post_parameters()
def account(request: SignedIn) -> HttpResponse:
    user = request.user
    form = ChangePasswordForm(user, request.POST if request.method == "POST" else None)
    form.fields["old_password"].widget.attrs.pop("autofocus")
    if form.is_bound:
        rate_limits.spend("attempts", user.pk)
    if form.is_valid():
        password, keep = form.cleaned_data["new_password1"], form.cleaned_data["keep_tokens"]
        try:
            operations.set_password(actor=user, user=user, password=password, keep_tokens=keep)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            update_session_auth_hash(request, user)
            ended = "Other browsers are signed out" + ("" if keep else ", and your tokens revoked")
            messages.success(request, f"Your password is changed. {ended}.")
            return lockout.remember_browser(redirect("account"), user)
    context = {
        "form": form,
        "enrolled": queries.has_second_factor(user),
        "codes_left": queries.recovery_codes_left(user),
    }
    return render(request, "accounts/account.html", context)


@sensitive_post_parameters()
def authenticator(request: SignedIn) -> HttpResponse:
    """Make new recovery codes, or replace the authenticator. Either takes the password."""
    user = request.user
    if not queries.has_second_factor(user):
        return redirect("account")
    form = ConfirmPasswordForm(user, request.POST if request.method == "POST" else None)
    if form.is_bound:
        rate_limits.spend("attempts", user.pk)
    if not form.is_valid():
        context = {"form": form, "codes_left": queries.recovery_codes_left(user)}
        return render(request, "accounts/authenticator.html", context)
    if "replace" in request.POST:
        operations.reset_second_factor(actor=user, user=user)
        logout(request)
        pending.begin(request, user, reverse("account"))
        return redirect("enrol")
    shown = {"codes": operations.issue_recovery_codes(user=user), "destination": reverse("account")}
    return render(request, "accounts/recovery_codes.html", shown)


@login_not_required
def reset(request: HttpRequest) -> HttpResponse:
    form = ResetForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        email = form.cleaned_data["email"]
        rate_limits.spend("resets by address", rate_limits.client_address(request))
        rate_limits.spend("resets by mailbox", email.lower())
        tasks.mail_reset_links.delay(email)
        messages.success(request, "If an account has that address, a link is on its way to it.")
        return redirect("password-reset")
    return render(request, "accounts/reset.html", {"form": form})


@login_not_required
@sensitive_post_parameters()
def set_password(request: HttpRequest, uidb64: str, token: str) -> HttpResponse:
    """Follow a link. It signs nobody in.

    The token moves from the address bar to a cookie. Django's own view keeps it in the session,
    where anyone who reads the database could use it.
    """
    page = reverse("set-password", args=[uidb64, "new"])
    in_address = token != "new"
    user = links.user_of(uidb64, token if in_address else request.COOKIES.get(LINK_COOKIE, ""))
    if user is None:
        return render(request, "accounts/set_password.html")
    if in_address:
        response = redirect(page)
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(
            LINK_COOKIE, token, path=page, secure=secure, httponly=True, samesite="Lax"
        )
        return response
    form = NewPasswordForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        password = form.cleaned_data["new_password1"]
        try:
            operations.set_password(actor=user, user=user, password=password, by_link=True)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"The password is set. Sign in as {user.username}.")
            return lockout.remember_browser(redirect("sign-in"), user)
    return render(request, "accounts/set_password.html", {"form": form})
