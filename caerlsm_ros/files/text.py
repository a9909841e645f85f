"""Text as people save it: any line ending, a byte-order mark, UTF-16, Latin-1, compressed."""

import codecs
import io
from collections.abc import Callable, Iterator
from pathlib import Path

from caerlsm_ros.files.compression import PIECE, first_bytes, open_unpacked
from caerlsm_ros.files.errors import AnyPath, FileError

MAX_LINE = 4_000_000
"""Characters: room for a scan of the most beams, with a remission for each."""

Progress = Callable[[int, int], None]
"""Takes how much is done and how much there is, in any one unit."""

_STRAY_BYTES = "caerlsm_stray_bytes"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """Tell the encoding from the byte-order mark, or from where ASCII leaves its zero bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:64:2], head[1:64:2]
    if 0 not in even and odd.count(0) > len(odd) // 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) // 2:
        return "utf-16-be"
    return "utf-8-sig"


def first_text(path: AnyPath) -> str:
    """Return the start of a file as text, to recognise it by."""
    return _decoded(first_bytes(path))


def _decoded(content: bytes) -> str:
    return content.decode(encoding_of(content[:64]), _STRAY_BYTES)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Read only the bytes that are not UTF-8 as Latin-1's superset: two editors make such files."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


class Lines:
    """A file's numbered lines, streamed. A last line that was never finished has no newline.

    A file that does not start as text does has no lines.
    """

    def __init__(self, path: AnyPath, progress: Progress | None = None) -> None:
        self._path = path
        self._progress = progress
        self.cut = False
        """Whether the file turned out to end inside its compressed stream, or in zero bytes."""

    def __iter__(self) -> Iterator[tuple[int, str]]:
        with open_unpacked(self._path) as unpacked:
            total = Path(self._path).stat().st_size
            buffer = io.BufferedReader(unpacked, 1 << 16)
            head = buffer.peek(512)[:512]
            if "\0" in head.decode(encoding_of(head), "ignore").rstrip("\0"):
                return
            text = io.TextIOWrapper(buffer, encoding_of(head), _STRAY_BYTES)
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1):
                if "\0" in line:
                    self._check_zeros_to_the_end(number, line, text)
                    line = line.rstrip("\0")
                elif len(line) == MAX_LINE:
                    cause = f"it is longer than the limit of {MAX_LINE:,} characters"
                    raise FileError(self._path, cause, place=f"line {number}")
                if self._progress and number % 64 == 0:
                    self._progress(unpacked.source.tell(), total)
                # Files that were joined with cat keep their marks.
                yield number, line.lstrip("\ufeff")
            self.cut |= unpacked.cut

    def _check_zeros_to_the_end(self, number: int, line: str, text: io.TextIOWrapper) -> None:
        """A power cut leaves zeros where the last writes should be; other zeros are damage."""
        rest = line[line.index("\0") :]
        while rest:
            if rest.strip("\0"):
                cause = "it holds binary data where text should be"
                raise FileError(self._path, cause, "check the file", f"line {number}")
            rest = text.read(MAX_LINE)
        self.cut = True


def read_text(path: AnyPath, limit: int) -> str:
    """Return a whole text file of at most `limit` bytes."""
    with open_unpacked(path) as stream:
        size = Path(path).stat().st_size
        if stream.compression:  # only unpacking tells its size, but nothing need be kept
            size = 0
            while size <= limit and (piece := stream.piece(PIECE)):
                size += len(piece)
    if size > limit:
        raise FileError(path, f"it is larger than the limit of {limit:,} bytes")
    with open_unpacked(path) as stream:
        return _decoded(b"".join(iter(lambda: stream.piece(PIECE), b"")))
