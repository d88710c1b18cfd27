"""Writing to a path: a file is replaced whole, and anything else is written as it is."""

import contextlib
import errno
import functools
import os
import re
import select
import stat
from collections.abc import Callable, Iterator

_MOST_LINKS = 40
# A signal that another thread receives does not end a wait, so each wait is this short.
_WAIT_MILLISECONDS = 50
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")


def _write(descriptor: int, data: bytes | bytearray) -> None:
    """It waits for a pipe or a terminal in such a way that Ctrl-C ends the wait."""
    rest, mode, poll = memoryview(data), os.fstat(descriptor).st_mode, select.poll()
    most = len(rest) if stat.S_ISREG(mode) or stat.S_ISBLK(mode) else select.PIPE_BUF
    poll.register(descriptor, select.POLLOUT)
    while rest:
        if poll.poll(_WAIT_MILLISECONDS):
            with contextlib.suppress(BlockingIOError):
                rest = rest[os.write(descriptor, rest[:most]) :]


@contextlib.contextmanager
def _closing(descriptor: int) -> Iterator[int]:
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _sync_folder(folder: str) -> None:
    """A folder that may not be read cannot be synced, and nor can those of some file systems."""
    try:
        with _closing(os.open(folder, os.O_RDONLY | os.O_DIRECTORY)) as descriptor:
            os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP):
            raise


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[int]:
    """A new file, which takes the place of the old one once it is whole on the disk."""
    folder = os.path.dirname(path)
    draft = os.path.join(folder, f".pilaster-{os.urandom(8).hex()}.tmp")
    try:
        with _closing(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)) as descriptor:
            with contextlib.suppress(OSError):
                os.fchmod(descriptor, stat.S_IMODE(os.stat(path).st_mode))
            yield descriptor
            os.fsync(descriptor)
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
    _sync_folder(folder)


def _open(path: str) -> contextlib.AbstractContextManager[int]:
    """It follows links one at a time, as one that names a descriptor must not be followed to its file."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name in ("", os.curdir, os.pardir):
            code = errno.EISDIR if path else errno.ENOENT
            raise OSError(code, os.strerror(code))
        path = os.path.join(os.path.realpath(folder, strict=True), name)
        if found := _DESCRIPTOR.fullmatch(path):
            is_ours = found["process"] is None or found["process"] == os.readlink("/proc/self")
            os.lstat(path)
            return _closing(os.dup(int(found["number"])) if is_ours else os.open(path, os.O_WRONLY | os.O_APPEND))
        if not os.path.islink(path):
            is_special = os.path.exists(path) and not os.path.isfile(path)
            return _closing(os.open(path, os.O_WRONLY)) if is_special else _replacing(path)
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


@contextlib.contextmanager
def writing(path: str) -> Iterator[Callable[[bytes | bytearray], None]]:
    """A function that writes the next bytes. Any OSError names the path as it was given."""
    try:
        with _open(path) as descriptor:
            yield functools.partial(_write, descriptor)
    except OSError as error:
        raise (OSError(error.errno, os.strerror(error.errno), path) if error.errno else error) from None
