"""Writing a file without ever losing the one that was there."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# No file's name may have one of these characters.
_FORBIDDEN = '<>:"|?*' if os.name == "nt" else ""


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """Give a file that takes the target's place only once it is complete."""
    if forbidden := [character for character in _FORBIDDEN if character in target.name]:
        advice = f"Windows allows no {forbidden[0]} in a file's name; choose another name"
        raise OSError(errno.EINVAL, advice, str(target))
    real = target.resolve()
    draft = real.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if real.exists() and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # There is no old file, or the disk keeps no permissions.
            shutil.copymode(real, draft)
        try:
            os.replace(draft, real)
        except PermissionError as error:
            advice = f"{error.strerror}; if it is open in another program, such as Excel, close it"
            raise PermissionError(error.errno, advice) from None
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from None
    finally:
        with suppress(OSError):  # It was moved, or could never be made.
            draft.unlink()
