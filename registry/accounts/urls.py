from django.urls import path

from registry.accounts.views import passwords, sign_in, tokens, users

urlpatterns = [
    path("sign-in/", sign_in.sign_in, name="sign-in"),
    path("sign-in/code/", sign_in.code, name="sign-in-code"),
    path("sign-in/enrol/", sign_in.enrol, name="enrol"),
    path("sign-out/", sign_in.sign_out, name="sign-out"),
    path("account/", passwords.account, name="account"),
    path("password/reset/", passwords.reset, name="password-reset"),
    path("password/set/<uidb64>/<token>/", passwords.SetPassword.as_view(), name="set-password"),
    path("users/", users.users, name="users"),
    path("users/<int:user_id>/", users.user, name="user"),
    path("users/<int:user_id>/role/", users.change_role, name="user-role"),
    path("users/<int:user_id>/deactivate/", users.deactivate, name="user-deactivate"),
    path("users/<int:user_id>/reactivate/", users.reactivate, name="user-reactivate"),
    path("users/<int:user_id>/unlock/", users.unlock, name="user-unlock"),
    path("users/<int:user_id>/reset-factor/", users.reset_second_factor, name="user-reset-factor"),
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<int:token_id>/revoke/", tokens.revoke, name="token-revoke"),
]
