"""The password, then a code or the enrolment of an authenticator."""

from base64 import b32encode
from textwrap import wrap

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry import rate_limits
from registry.access import SignedIn
from registry.accounts import lockout, operations, pending, queries
from registry.accounts.forms import CodeForm, CodeOrRecoveryForm, SignInForm
from registry.models import User

WRONG_CODE = "That code is wrong, or has been used. Wait for the next, and try again."
USED_RECOVERY = (
    "That recovery code is spent, and you have {} left. "
    "If your authenticator is lost, replace it under Account."
)


@login_not_required
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    form = SignInForm(request.POST if request.method == "POST" else None)
    if request.user.is_authenticated and not form.is_bound:
        return HttpResponseRedirect(_destination(request))
    if form.is_valid():
        address = rate_limits.client_address(request)
        if not lockout.is_known_browser(request, queries.user_named(form.cleaned_data["username"])):
            rate_limits.spend("failures", address, cost=0)
        rate_limits.spend("attempts", address, lockout.account_name(request, form.cleaned_data))
        if user := operations.check_password(request=request, **form.cleaned_data):
            return _after_password(request, user)
        rate_limits.spend("failures", address)
        form.add_error(None, "The user name or the password is wrong.")
    return render(request, "accounts/sign_in.html", {"form": form})


@login_not_required
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    if not (user := pending.user(request)):
        return _start_again(request)
    if not queries.has_second_factor(user):
        return redirect("enrol")
    form, destination = CodeOrRecoveryForm(_posted(request, user)), pending.destination(request)
    if form.is_valid():
        if operations.sign_in_with_code(request=request, user=user, **form.cleaned_data):
            if len(form.cleaned_data["code"]) != 6:
                messages.warning(request, USED_RECOVERY.format(queries.recovery_codes_left(user)))
            return lockout.remember_browser(HttpResponseRedirect(destination), user)
        form.add_error("code", WRONG_CODE)
    return render(request, "accounts/code.html", {"form": form, "member": user})


@login_not_required
@sensitive_post_parameters()
def enrol(request: HttpRequest) -> HttpResponse:
    if not (user := pending.user(request)):
        return _start_again(request)
    if queries.has_second_factor(user):
        return redirect("sign-in-code")
    form, destination = CodeForm(_posted(request, user)), pending.destination(request)
    key = pending.enrolment_key(request)
    if form.is_valid():
        if operations.enrol(request=request, user=user, key=key, **form.cleaned_data):
            messages.success(request, "Your authenticator is set up.")
            # Shown in this response. To carry them over a redirect would mean storing them.
            codes = operations.issue_recovery_codes(user=user)
            shown = {"codes": codes, "destination": destination}
            page = render(request, "accounts/recovery_codes.html", shown)
            return lockout.remember_browser(page, user)
        form.add_error("code", WRONG_CODE)
    device = TOTPDevice(user=user, key=key)
    context = {
        "form": form,
        "member": user,
        "qr": segno.make(device.config_url).svg_inline(scale=4, light="#fff"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }
    return render(request, "accounts/enrol.html", context)


@require_POST
def sign_out(request: SignedIn) -> HttpResponse:
    operations.sign_out(request=request, user=request.user)
    messages.success(request, "You have signed out.")
    return redirect("sign-in")


def _after_password(request: HttpRequest, user: User) -> HttpResponse:
    if settings.FCM_DEMO:
        operations.sign_in_without_code(request=request, user=user)
        return lockout.remember_browser(HttpResponseRedirect(_destination(request)), user)
    pending.begin(request, user, _destination(request))
    return redirect("sign-in-code" if queries.has_second_factor(user) else "enrol")


def _destination(request: HttpRequest) -> str:
    """Return where to go after signing in: `next` if it is on this site, or else home."""
    wanted = request.GET.get("next", "")
    local = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if local else reverse("home")


def _posted(request: HttpRequest, user: User) -> QueryDict | None:
    if request.method != "POST":
        return None
    rate_limits.spend("attempts", lockout.account_name(request, {"username": user.username}))
    return request.POST


def _start_again(request: HttpRequest) -> HttpResponse:
    if request.method == "POST" and not request.user.is_authenticated:
        messages.warning(request, "That sign-in has lapsed. Enter your password again.")
    return redirect("sign-in")
