"""What a command shows while it works. All of it goes to stderr."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from caerlsm_ros.files.errors import printable
from caerlsm_ros.files.text import Progress


def warn(text: str) -> None:
    """Print a warning, over the progress bar if there is one."""
    erase = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{erase}caerlsm: warning: {printable(text)}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """Give a callback that moves a bar, or None if stderr is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(desc=label, total=1, bar_format=layout, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = max(total, done)
            bar.update(done - bar.n)

        yield advance
