"""`pilaster copies`."""

import argparse
import codecs
import fnmatch
import functools
import os
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._catalog import copies
from .console import Failure, escaped, progress, summarise, warn
from .files import create, open_raw, open_utf8, shown
from .packing import packing_of
from .usage import Verbs, add_verb, positive

_HELP = """List the copied passages in files and folders.

Each row is a copy as path:first-last, its earlier source in the same form, and its bytes. Lines count from 1.
In a folder, binary files, symbolic links and names that start with a dot are passed over."""

# A file is binary if it has a NUL among so many bytes, as for git and grep.
_HEAD_BYTES = 8000
_ROWS_AT_ONCE = 1 << 14
_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "copies", _HELP, _run)
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("-l", "--min-len", type=positive, default=100, metavar="N", help="the fewest bytes (100)")
    add_glob = functools.partial(parser.add_argument, action="append", default=[], metavar="GLOB")
    add_glob("--include", help="in folders, read only such files, as '*.c'; may be repeated")
    add_glob("--exclude", help="pass over such files and folders; may be repeated")
    parser.add_argument("--hidden", action="store_true", help="also read what starts with a dot")


def _files_under(top: str, arguments: argparse.Namespace) -> Iterator[str]:
    """In the order of their names."""

    def fits(entry: os.DirEntry[str], globs: list[str]) -> bool:
        names = entry.name, entry.path, entry.path.removeprefix(top).lstrip(os.sep)
        return any(fnmatch.fnmatch(name, glob.rstrip(os.sep)) for glob in globs for name in names)

    def listed(folder: str) -> list[os.DirEntry[str]]:
        return sorted(os.scandir(folder), key=lambda entry: entry.name, reverse=True)

    waiting = listed(top)
    while waiting:
        entry = waiting.pop()
        if entry.name.startswith(".") and not arguments.hidden or fits(entry, arguments.exclude):
            continue
        if entry.is_dir(follow_symlinks=False):
            waiting += listed(entry.path)
        elif entry.is_file(follow_symlinks=False) and (not arguments.include or fits(entry, arguments.include)):
            yield entry.path


def _text_of(path: str) -> bytes | None:
    """With LF for its line ends, so that a copy is found whichever it was saved with. None if it is binary."""
    text = None
    # Most files are small and plain, and the layers that unpack and transcode would cost more than reading them.
    if path != "-" and os.path.isfile(path):
        with open_raw(path) as raw:
            head = raw.read(_HEAD_BYTES)
            if packing_of(head) in (None, "zip") and not head.startswith(_MARKS):
                if b"\0" in head:
                    return None
                text = head + raw.read()
    if text is None:
        with open_utf8(path) as file:
            try:
                head = file.read(_HEAD_BYTES)
            except UnicodeError:
                return None
            if b"\0" in head:
                return None
            text = head + file.read()
    return text.replace(b"\r\n", b"\n") if b"\n" in text else text.replace(b"\r", b"\n")


def _identity(path: str) -> tuple[int, int] | None:
    if path == "-" or not os.path.exists(path):
        return None
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _read(arguments: argparse.Namespace) -> tuple[dict[str, bytes], int]:
    """The texts by their paths, and the number of binary files. A file that is named twice is no copy of itself."""
    paths = [
        path for top in arguments.paths for path in (_files_under(top, arguments) if os.path.isdir(top) else [top])
    ]
    texts, binary, named = {}, 0, set(arguments.paths)
    seen = {_identity(arguments.output)} if arguments.output not in (None, *named) else set()
    with progress("files", len(paths), "file") as bar:
        for path in paths:
            bar.update(1)
            if (identity := _identity(path)) is not None and identity in seen:
                continue
            seen.add(identity)
            if (text := _text_of(path)) is not None:
                texts[path] = text
            elif path in named and len(named) == 1:
                raise Failure(f"{shown(path)}: this is a binary file, not text")
            else:
                binary += 1
                if path in named:
                    warn(f"{shown(path)}: this is a binary file, and is passed over")
    if not texts:
        raise Failure(f"{shown(arguments.paths[0])}: there is no text file to read")
    return texts, binary


def _run(arguments: argparse.Namespace) -> None:
    files, binary = _read(arguments)
    names, texts = [escaped(path) for path in files], list(files.values())

    @functools.cache
    def line_ends(number: int) -> NDArray[np.intp]:
        return np.flatnonzero(np.frombuffer(texts[number], np.uint8) == ord("\n"))

    def place(number: int, start: int, size: int) -> str:
        first, last = line_ends(number).searchsorted((start, start + size - 1)).tolist()
        return f"{names[number]}:{first + 1}-{last + 1}"

    with create(arguments.output) as output:
        with progress("copies") as bar:
            found = copies(texts, arguments.min_len, threads=arguments.threads, progress=bar.follow)
        for at in range(0, len(found), _ROWS_AT_ONCE):
            rows = found[at : at + _ROWS_AT_ONCE][["query", "start", "len", "text", "offset"]].tolist()
            for copy, start, size, source, offset in rows:
                output.write(os.fsencode(f"{place(copy, start, size)}\t{place(source, offset, size)}\t{size}\n"))
    read = f"{len(texts)} files of {sum(map(len, texts))} bytes"
    summarise(f"copies in {read}: {len(found)}" + f"; binary files passed over: {binary}" * (binary > 0))
