"""Text as people save it: any line ending, a byte-order mark, UTF-16, Latin-1, compressed."""

import codecs
import io
from collections.abc import Callable, Iterator
from pathlib import Path

from caerlsm_ros.files.compression import first_bytes, open_unpacked
from caerlsm_ros.files.errors import AnyPath, FileError

MAX_LINE = 4_000_000
"""Characters: room for a scan of the most beams, with a remission for each."""

Progress = Callable[[int, int], None]
"""Takes how much is done and how much there is, in any one unit."""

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


def is_text(path: AnyPath) -> bool:
    """Whether a file starts as text does."""
    head = first_bytes(path)
    return "\0" not in head.decode(encoding_of(head), "ignore").rstrip("\0")


class Lines:
    """A file's numbered lines, streamed. A last line that was never finished has no newline.

    Bytes that are not UTF-8 become U+FFFD: in our formats they can only be in comments.
    """

    def __init__(self, path: AnyPath, progress: Progress | None = None) -> None:
        self._path = path
        self._progress = progress
        self.cut = False
        """Whether the file turned out to end inside its compressed stream, or in zero bytes."""

    def __iter__(self) -> Iterator[tuple[int, str]]:
        with open_unpacked(self._path) as unpacked:
            total = Path(self._path).stat().st_size
            buffer = io.BufferedReader(unpacked)
            text = io.TextIOWrapper(buffer, encoding_of(buffer.peek(64)), errors="replace")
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
    content = bytearray()
    with open_unpacked(path) as stream:
        while piece := stream.read(1 << 20):
            content += piece
            if len(content) > limit:
                raise FileError(path, f"it is larger than the limit of {limit:,} bytes")
    encoding = encoding_of(bytes(content[:64]))
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("cp1252" if encoding == "utf-8-sig" else encoding, "replace")
