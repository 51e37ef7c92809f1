"""Writing a set of files: all of them, or none."""

import errno
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from datetime import timedelta
from pathlib import Path

from market.faults import Refusal

DRAFT = ".fcm-draft-"
"""How the name of a file starts until it is whole."""
DRAFTS, DRAFT_LIFE = f"{DRAFT}*", timedelta(days=1)


def write_files(files: Mapping[Path, str | bytes | Iterable[bytes]]) -> None:
    """Write text as UTF-8, creating folders. After a failure everything is as it was."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    backups = []
    with ExitStack() as undo:
        try:
            for path, content in files.items():
                target = Path(os.path.realpath(path))  # write through a link, not over it
                _make_folder(target.parent, undo)
                drafts[path] = _draft(target, content, undo), target
            for path in files:
                draft, target = drafts[path]
                if target.exists():
                    backup = _beside(target, f".{target.name[:100]}.replaced-")
                    target.replace(backup)
                    backups.append(backup)
                    undo.callback(_attempt, backup.replace, target)
                    draft.replace(target)
                else:
                    draft.replace(target)
                    undo.callback(_attempt, target.unlink)
        except OSError as error:
            raise Refusal(f"{path} cannot be written: {error.strerror or error}") from error
        undo.pop_all()
    for backup in backups:
        _attempt(backup.unlink)
    for folder in {target.parent for _, target in drafts.values()}:
        remove_older(folder, DRAFTS, DRAFT_LIFE)


def remove_older(folder: Path, pattern: str, age: timedelta) -> None:
    """Remove a folder's files and folders that match a pattern and have not changed for so long."""
    for path in folder.glob(pattern):
        # Another process may be tidying too.
        with suppress(OSError):
            if time.time() - path.lstat().st_mtime > age.total_seconds():
                (shutil.rmtree if path.is_dir() else os.unlink)(path)


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for each in (*reversed(folder.parents), folder):
        if not each.exists():
            each.mkdir(exist_ok=True)
            undo.callback(_attempt, each.rmdir)


def _draft(target: Path, content: str | bytes | Iterable[bytes], undo: ExitStack) -> Path:
    if target.exists() and not target.is_file():
        raise OSError(errno.EEXIST, "it is a folder or a device, not a file")
    draft = _beside(target, DRAFT)
    with draft.open("xb") as file:
        undo.callback(_attempt, draft.unlink)
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        if isinstance(content, str):
            content = content.encode(errors="replace")
        file.writelines([content] if isinstance(content, bytes) else content)
        file.flush()
        os.fsync(file.fileno())
    return draft


def _beside(target: Path, prefix: str) -> Path:
    # In the same folder, so that a rename never crosses file systems.
    return target.with_name(prefix + os.urandom(8).hex())


def _attempt(step: Callable[..., object], *arguments: Path) -> None:
    # A step of tidying that fails must not stop the others, nor hide the first error.
    with suppress(OSError):
        step(*arguments)
