"""Removing what would otherwise pile up: drafts, uploads, old mail and lapsed sign-ins."""

from datetime import timedelta

from django.conf import settings
from django.core.management import call_command

from fcm import held_uploads
from fcm.settings.environment import UPLOADS
from market.tables.saving import DRAFT_LIFE, DRAFTS, remove_older

MAIL_LIFE = timedelta(days=30)


def remove_old_files() -> None:
    remove_older(settings.FCM_HOME, DRAFTS, DRAFT_LIFE)
    remove_older(settings.FILE_UPLOAD_TEMP_DIR, "*", DRAFT_LIFE)
    remove_older(UPLOADS, "*.zip", held_uploads.LIFE)
    remove_older(settings.EMAIL_FILE_PATH, "*.log", MAIL_LIFE)


def remove_lapsed_sessions() -> None:
    call_command("clearsessions")
