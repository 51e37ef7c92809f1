import os
from pathlib import Path
from tempfile import TemporaryDirectory

import django

with TemporaryDirectory() as home:  # Loading the settings would make the user's own.
    os.environ.update(DJANGO_SETTINGS_MODULE="fcm.settings", FCM_HOME=home)
    django.setup()

    from fcm.reference.pages import PAGES

    for name, write in PAGES.items():
        Path("docs", "reference", name).write_text(write(), encoding="utf-8")
