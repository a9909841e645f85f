"""Compressed data, recognised by its first bytes and readable up to a cut."""

import bz2
import gzip
import importlib
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from caerlsm_ros.files.errors import AnyPath, FileError, reading

ZSTD = b"\x28\xb5\x2f\xfd"
MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "xz", ZSTD: "zstd"}
PIECE = 1 << 21


class DecompressionError(ValueError):
    """Compressed bytes are damaged, or larger than they may be."""


def compression_of(head: bytes) -> str:
    """Name the compression that these first bytes announce; empty for none."""
    return next((name for magic, name in MAGIC.items() if head.startswith(magic)), "")


def decompress(name: str, data: bytes, limit: int) -> bytes:
    """Unpack all of `data`, or as much as there is if it was cut short."""
    if not name:
        return data
    stream = Unpacked(io.BytesIO(data), name)
    pieces, size = [], 0
    while piece := stream.piece(PIECE):
        pieces.append(piece)
        size += len(piece)
        if size > limit:
            raise DecompressionError(f"it unpacks to more than {limit} bytes")
    return b"".join(pieces)


class Unpacked(io.RawIOBase):
    """The content of a file that may be compressed. A cut reads as the end, and sets `cut`."""

    def __init__(self, source: io.BufferedIOBase, name: str) -> None:
        self.source = source
        self.compression = name
        self.cut = False
        self._ahead, self._stride = memoryview(b""), 4096
        self._damage: DecompressionError | None = None
        self._stream, self._errors = _open(source, name)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._ahead:
            self._read_ahead()
        size = min(len(buffer), len(self._ahead))
        buffer[:size], self._ahead = self._ahead[:size], self._ahead[size:]
        return size

    def _read_ahead(self) -> None:
        """Take ever more at once: work between small pieces halves the speed of bzip2."""
        ahead, self._stride = bytearray(), min(2 * self._stride, PIECE)
        try:
            while len(ahead) < self._stride and (piece := self.piece(self._stride)):
                ahead += piece
        except DecompressionError as error:
            self._damage = error
            if not ahead:
                raise
        self._ahead = memoryview(ahead)

    def piece(self, most: int) -> bytes:
        """Return the next bytes without copying them; none at the end. Do not mix with `read`."""
        if self._damage:
            raise self._damage
        try:
            return bytes(self._stream.read1(most))
        except EOFError:
            self.cut = True
            return b""
        except self._errors as error:
            raise DecompressionError(f"its compressed data is damaged ({error})") from None


@contextmanager
def open_unpacked(path: AnyPath) -> Iterator[Unpacked]:
    """Open a plain or compressed file; what goes wrong while it is read becomes FileError."""
    with reading(path):
        if Path(path).exists() and not Path(path).is_file():
            raise FileError(path, "it is a folder, a pipe or a device", "name an ordinary file")
        with Path(path).open("rb") as source:
            try:
                yield Unpacked(source, compression_of(source.peek(8)))
            except DecompressionError as error:
                place = f"before byte {source.tell()}"
                raise FileError(path, str(error), "copy the file again", place) from None


def first_bytes(path: AnyPath) -> bytes:
    """Return the start of a file's content, to recognise it by."""
    with open_unpacked(path) as stream:
        return io.BufferedReader(stream).read(512)


def _open(source: Any, name: str) -> tuple[Any, tuple[type[Exception], ...]]:
    openers: dict[str, Callable[[Any], Any]] = {"gzip": gzip.open, "bz2": bz2.open, "xz": lzma.open}
    if not name:
        return source, ()
    if name in openers:
        return openers[name](source), (OSError, zlib.error, lzma.LZMAError)
    if name == "lz4":
        import lz4.frame

        return lz4.frame.open(source), (RuntimeError,)
    if name != "zstd":
        raise DecompressionError(f"its compression {name[:20]!r} is unknown")
    if zstd := _standard_zstd():
        return zstd.open(source), (zstd.ZstdError,)
    import zstandard

    reader = zstandard.ZstdDecompressor().stream_reader(source, read_across_frames=True)
    return reader, (zstandard.ZstdError,)


@cache
def _standard_zstd() -> Any:
    """Python has it from 3.14 on, and rosbags brings the backport. rosdep has only zstandard."""
    for module in ("compression.zstd", "backports.zstd"):
        with suppress(ModuleNotFoundError):
            return importlib.import_module(module)
    return None
