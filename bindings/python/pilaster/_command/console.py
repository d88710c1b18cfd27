"""Standard error and the exit status: failures, warnings, summaries and progress."""

import contextlib
import importlib
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from .._support import Error

_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
# A job that ends sooner shows no bar.
_SECONDS_BEFORE_A_BAR = 0.5

_is_quiet = False


class Failure(Exception):
    """Ends the program with one line and status 1."""


class _Signalled(BaseException):
    """It unwinds, so that an unfinished output is removed."""


def set_quiet(is_quiet: bool) -> None:
    global _is_quiet
    _is_quiet = is_quiet


def escaped(text: str) -> str:
    """For one field of a row."""
    return text.translate(_ESCAPES)


def _say(line: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(line.replace("\r", "\\r").replace("\n", "\\n"), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """A warning bears on the answer, so it is given even with --quiet."""
    _say(f"warning: {message}")


def summarise(message: str) -> None:
    if not _is_quiet:
        if sys.stdout is not None:
            sys.stdout.flush()
        _say(message)


def require(module: str, extra: str) -> Any:
    """Imports an optional package, which that extra of this one installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = (error.name or module).partition(".")[0]
        raise Failure(f"this needs the package {package}: pip install 'pilaster[{extra}]'") from None


class Bar:
    """A progress bar, which may be hidden."""

    def __init__(self, shown: Any = None) -> None:
        self._shown = shown

    def update(self, count: int) -> None:
        if self._shown is not None:
            self._shown.update(count)

    def follow(self, done: int, total: int) -> None:
        """For the `progress` option of a call."""
        if self._shown is not None:
            self._shown.total = total
            self._shown.update(done - self._shown.n)


@contextlib.contextmanager
def progress(label: str, total: int | None = None, unit: str = "B") -> Iterator[Bar]:
    """It is shown only on a terminal, and is erased at the end."""
    if _is_quiet or sys.stderr is None or not sys.stderr.isatty():
        yield Bar()
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, unit=unit, unit_scale=True, leave=False, delay=_SECONDS_BEFORE_A_BAR) as shown:
        yield Bar(shown)


def _unwind(number: int, _frame: object) -> NoReturn:
    raise _Signalled(number)


def _end_by(number: int) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)


def _drop_output() -> None:
    """Otherwise Python would try to flush it again at exit."""
    if sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(main: Callable[[], None], prefix: str = "") -> None:
    """Runs a program. Ctrl-C, or a reader that leaves as `head` does, ends it in silence."""
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _unwind)
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Names are written as they were read.
            sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
        elif not prefix:
            raise Failure("standard output is closed")
        main()
        if sys.stdout is not None:
            sys.stdout.flush()
        return
    except KeyboardInterrupt:
        _drop_output()
        sys.exit(130)
    except _Signalled as signalled:
        _end_by(signalled.args[0])
    except BrokenPipeError:
        _end_by(signal.SIGPIPE)
    except MemoryError:
        message = "there is not enough memory"
    except OSError as error:
        message = f"{error.filename or 'standard output'}: {error.strerror or error}"
        _drop_output()
    except (Failure, Error) as error:
        message = str(error)
    _say(prefix + message)
    sys.exit(1)
