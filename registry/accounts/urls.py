from django.urls import path

from registry.accounts.views import approvals, mail, passwords, services, sign_in, tokens, users

urlpatterns = [
    path("sign-in/", sign_in.sign_in, name="sign-in"),
    path("sign-in/code/", sign_in.code, name="sign-in-code"),
    path("sign-in/enrol/", sign_in.enrol, name="enrol"),
    path("sign-out/", sign_in.sign_out, name="sign-out"),
    path("account/", passwords.account, name="account"),
    path("account/authenticator/", passwords.authenticator, name="authenticator"),
    path("password/reset/", passwords.reset, name="password-reset"),
    path("password/set/<uidb64>/<token>/", passwords.set_password, name="set-password"),
    path("users/", users.users, name="users"),
    path("users/approvals/", approvals.approvals, name="approvals"),
    path("users/approvals/<int:request_id>/", approvals.decide, name="approval"),
    path("users/mail/", mail.unsent, name="unsent-mail"),
    path("users/services/", services.service_accounts, name="service-accounts"),
    path("users/services/<int:service_id>/", services.service_account, name="service-account"),
    path(
        "users/services/<int:service_id>/deactivate/",
        services.deactivate,
        name="service-deactivate",
    ),
    path(
        "users/services/<int:service_id>/reactivate/",
        services.reactivate,
        name="service-reactivate",
    ),
    path("users/<int:user_id>/", users.user, name="user"),
    path("users/<int:user_id>/role/", users.change_role, name="user-role"),
    path("users/<int:user_id>/address/", users.change_address, name="user-address"),
    path("users/<int:user_id>/invite/", users.resend_invitation, name="user-invite"),
    path("users/<int:user_id>/mail/", mail.send_again, name="user-mail"),
    path("users/<int:user_id>/deactivate/", users.deactivate, name="user-deactivate"),
    path("users/<int:user_id>/reactivate/", users.reactivate, name="user-reactivate"),
    path("users/<int:user_id>/unlock/", users.unlock, name="user-unlock"),
    path("users/<int:user_id>/reset-factor/", users.reset_second_factor, name="user-reset-factor"),
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<int:token_id>/revoke/", tokens.revoke, name="token-revoke"),
]
