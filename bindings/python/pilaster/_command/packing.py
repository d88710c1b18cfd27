"""gzip, bgzip, bzip2, xz and zstd.

A packed file may be several streams, one after another. Python's own readers stop in silence at padding or damage
after the first, so the streams are joined here, and only their decoding is the library's.
"""

import bz2
import io
import lzma
import os
import re
import struct
import sys
import zlib
from collections.abc import Callable
from typing import Any, Protocol

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_MAGIC = {
    "bgzip": rb"\x1f\x8b\x08\x04.{8}BC",
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
    "zstd": rb"\(\xb5/\xfd|[P-_]\*M\x18",
    "zip": rb"PK\x03\x04",
}
MAGIC_LEN = 16
_SUFFIXES = {"gz": "gzip", "gzip": "gzip", "bgz": "bgzip", "bgzf": "bgzip", "bz2": "bzip2", "xz": "xz"}
_SUFFIXES |= {"zst": "zstd", "zstd": "zstd"}
_READ_LEN = 1 << 16
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_BGZIP_BLOCK_LEN = 0xFF00


def packing_of(head: bytes) -> str | None:
    """The format of a file that starts so, unless it is plain."""
    return next((name for name, magic in _MAGIC.items() if re.match(magic, head, re.DOTALL)), None)


def packing_for(path: str) -> str | None:
    """The format that a file's name asks for."""
    return _SUFFIXES.get(os.path.splitext(path)[1][1:].lower())


class _Decoder(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


_DECODERS: dict[str, Callable[[], _Decoder]] = {
    "gzip": lambda: zlib.decompressobj(_GZIP_WINDOW),
    "bgzip": lambda: zlib.decompressobj(_GZIP_WINDOW),
    "bzip2": bz2.BZ2Decompressor,
    "xz": lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ),
    # `zstd --long` makes windows of up to 2 GiB.
    "zstd": lambda: zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: 31}),
}


class Unpacked(io.RawIOBase):
    """The bytes of all the streams of a file. Zeros may follow each, and anything else is an error."""

    def __init__(self, file: io.BufferedIOBase, packing: str, warn: Callable[[str], None]) -> None:
        if packing not in _DECODERS:
            raise ValueError(f"this is a {packing} file; unpack it first")
        self._file, self._packing, self._warn = file, packing, warn
        self._decoder: _Decoder | None = None
        self._input = b""
        # A bgzip file ends with a stream that has no bytes, so that a cut between two streams shows.
        self._lacks_end_marker = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while len(buffer) > 0 and (decoder := self._decoder or self._next_stream()):
            try:
                data = decoder.decompress(self._input, len(buffer))
            except (OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
                raise ValueError(f"this {self._packing} file is damaged: {error}") from None
            # Only zlib hands back the input that it has yet to use.
            self._input = getattr(decoder, "unconsumed_tail", b"")
            if decoder.eof:
                self._decoder, self._input = None, decoder.unused_data
            if data:
                self._lacks_end_marker = self._packing == "bgzip"
                buffer[: len(data)] = data
                return len(data)
            if not decoder.eof and not self._input and not self._read():
                raise ValueError(f"this {self._packing} file is cut short")
        return 0

    def _read(self) -> bool:
        self._input = self._file.read1(_READ_LEN)
        return bool(self._input)

    def _next_stream(self) -> _Decoder | None:
        while not (rest := self._input.lstrip(b"\0")):
            if not self._read():
                if self._lacks_end_marker:
                    self._lacks_end_marker = False
                    self._warn("this bgzip file has no end marker, and may be cut short")
                return None
        self._decoder, self._input, self._lacks_end_marker = _DECODERS[self._packing](), rest, False
        return self._decoder


class Encoder(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


class _Bgzip:
    """Blocks of gzip, each with its own length in its header (section 4.1 of the SAM specification)."""

    def __init__(self) -> None:
        self._rest = b""

    @staticmethod
    def _block(data: bytes) -> bytes:
        deflater = zlib.compressobj(wbits=-zlib.MAX_WBITS)
        body = deflater.compress(data) + deflater.flush()
        header = struct.pack("<4sIBBH2sHH", b"\x1f\x8b\x08\x04", 0, 0, 0xFF, 6, b"BC", 2, len(body) + 25)
        return header + body + struct.pack("<II", zlib.crc32(data), len(data))

    def compress(self, data: bytes, /) -> bytes:
        data = self._rest + data
        whole = len(data) - len(data) % _BGZIP_BLOCK_LEN
        self._rest = data[whole:]
        return b"".join(self._block(data[at : at + _BGZIP_BLOCK_LEN]) for at in range(0, whole, _BGZIP_BLOCK_LEN))

    def flush(self) -> bytes:
        return (self._block(self._rest) if self._rest else b"") + self._block(b"")


ENCODERS: dict[str, Callable[[], Encoder]] = {
    "gzip": lambda: zlib.compressobj(wbits=_GZIP_WINDOW),
    "bgzip": _Bgzip,
    "bzip2": bz2.BZ2Compressor,
    "xz": lzma.LZMACompressor,
    "zstd": lambda: zstd.ZstdCompressor(options={zstd.CompressionParameter.checksum_flag: 1}),
}
