"""Writing files. None is replaced until all are complete."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from junction_library.text_file import InputError


def require_writable(folder: Path) -> None:
    """Before the work, not after it."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{folder}: cannot hold the results: {nearest} is a file")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{folder}: cannot hold the results: the folder is read-only")


def write_all(files: Mapping[Path, bytes]) -> None:
    drafts = {path: path.with_name(f".{secrets.token_hex(4)}.part") for path in files}
    try:
        for path, draft in drafts.items():
            if path.is_dir():
                raise InputError(f"{path}: cannot be written: a folder has that name")
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as stream:
                stream.write(files[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
