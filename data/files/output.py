"""Writing files: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from data.errors import InputError


def check_output(path: Path, inputs: Iterable[str | Path | None] = ()) -> None:
    """Refuse a path that cannot be written or is one of the inputs. Call it before the work starts."""
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"Cannot write {path}: it is not a regular file.")
            if any(source and os.path.exists(source) and path.samefile(source) for source in inputs):
                raise InputError(f"Cannot write {path}: it is an input of this command. Choose another name.")
            if not os.access(path, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only.")
            _check_not_held(path)
        probe_folder(path.parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _check_not_held(path: Path) -> None:
    """On Windows, a file that Excel has open looks writable until it is opened."""
    try:
        path.open("r+b").close()
    except PermissionError:
        raise InputError(f"Cannot write {path}: it is protected, or open in another program. Close it there.") from None


def probe_folder(folder: Path) -> None:
    """Raise `OSError` unless a file can be made here. On Windows, `tempfile` would retry a denial almost for ever."""
    draft = _draft_in(folder)
    draft.open("xb").close()
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}.part"


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old content or the new. Text is written as UTF-8."""
    target = Path(os.path.realpath(path))
    draft = _draft_in(target.parent)
    try:
        try:
            with draft.open("xb") as file:
                file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
        probe_folder(path)
    except OSError as error:
        raise InputError(f"Cannot write into {path}: {'it is a file' if path.is_file() else error.strerror}.") from None
