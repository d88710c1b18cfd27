"""Saving, loading and pickling, which an index and a catalog share."""

import contextlib
import mmap
import os
import stat
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, ClassVar

import numpy as np
from typing_extensions import Self

from ._support import ImageError, decode, many
from ._types import Closing, Texts

# A catalog that skips letters has its cuts in front of its image. docs/images.md has the format.
_CUTS = struct.Struct("<8sQQQ")
_CUTS_MAGIC = b"PILACUTS"
_CUTS_VERSION = 1
_CACHE_LINE = 64


def _framed(cuts: bytearray) -> bytes:
    if not cuts:
        return b""
    rest = struct.pack("<QQ", _CUTS_VERSION, len(cuts)) + cuts + bytes(-(_CUTS.size + len(cuts)) % _CACHE_LINE)
    return _CUTS_MAGIC + struct.pack("<Q", zlib.crc32(rest)) + rest


def _unframed(stored: memoryview) -> tuple[memoryview, memoryview]:
    """The cuts, which may be empty, and the image."""
    if stored[:8] != _CUTS_MAGIC:
        return stored[:0], stored
    if len(stored) < _CUTS.size:
        raise ImageError("the image is cut short in its header")
    _, checksum, version, size = _CUTS.unpack_from(stored)
    end = _CUTS.size + size + -(_CUTS.size + size) % _CACHE_LINE
    if zlib.crc32(stored[16:end]) != checksum:
        raise ImageError("the image is damaged or cut short: its list of skipped letters fails its checksum")
    if version > _CUTS_VERSION:
        raise ImageError(f"the image has a newer format than this library reads: its cuts have version {version}")
    return stored[_CUTS.size : _CUTS.size + size], stored[end:]


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    """A new file, which takes the place of the old one once it is whole on the disk."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:
            yield device
        return
    path = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(path), f".pilaster-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with contextlib.suppress(OSError):
                os.fchmod(file.fileno(), stat.S_IMODE(os.stat(path).st_mode))
            yield file
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)


def _text(kind: str, width: int, letters: bytearray) -> object:
    if kind == "str":
        return decode(letters, width)
    numbers = np.frombuffer(letters, f"u{width}")
    return bytes(letters) if kind == "bytes" else numbers.tolist() if kind == "list" else numbers


class Saving(Closing):
    """An object that can be saved without its texts, and pickled with them."""

    _native_type: ClassVar[Any]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an image. The file appears whole or not at all, and an older one survives a failure.

        It holds no copy of the texts. C: pilaster_index_save, pilaster_catalog_save.
        """
        cuts, name = _framed(self._cuts()), os.fsdecode(path)
        try:
            with _replacing(name) as file:
                file.write(cuts)
                file.flush()
                self._native.save(file.fileno())
        except OSError as error:
            raise (OSError(error.errno, os.strerror(error.errno), name) if error.errno else error) from None

    @classmethod
    def load(cls, path: str | os.PathLike[str], texts: Texts, *, trust: bool = False) -> Self:
        """Maps a saved image, which must not be changed in place while the object is open.

        It reads the file and the texts once, and one that does not fit them is an ImageError. With trust it reads
        neither, and then a misfit may give wrong answers or an Error. C: pilaster_index_load, pilaster_catalog_load.

        >>> import pilaster, tempfile
        >>> with tempfile.NamedTemporaryFile() as file:
        ...     pilaster.Catalog(b"house-mouse", 4).save(file.name)
        ...     pilaster.Catalog.load(file.name, b"house-mouse").count(b"ouse").tolist()
        [2]
        """
        with open(os.fspath(path), "rb") as file:
            is_sized = os.fstat(file.fileno()).st_size > 0
            stored = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if is_sized else file.read()
        self = cls.__new__(cls)
        self._open(stored, many(texts), bool(trust))
        return self

    def _open(self, stored: bytes | mmap.mmap, texts: object, trust: bool) -> None:
        self._native = self._native_type.load(*_unframed(memoryview(stored)), texts, trust)

    def _cuts(self) -> bytearray:
        return bytearray()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_native": (_framed(self._cuts()) + self._native.save(None), self._native.texts())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        image, texts = state["_native"]
        vars(self).update(state)
        self._open(image, [_text(*text) for text in texts], False)
