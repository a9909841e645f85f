"""A matplotlib page that is the same for every user, and is written whole or not at all."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from caerlsm_ros.files.atomic import atomic_write
from caerlsm_ros.files.errors import AnyPath, printable

STYLE = {"svg.fonttype": "none", "svg.hashsalt": "caerlsm", "pdf.fonttype": 42}
UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def page(file: AnyPath, inches: tuple[float, float], dots_per_inch: int) -> Iterator[Any]:
    """Give a figure to draw on, and then write it as the PNG, SVG or PDF that `file` names."""
    import matplotlib.style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    kind = Path(file).name.lower().rpartition(".")[2]
    # The user's own matplotlib settings could crop the page, or hand the names to TeX.
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=inches)
        FigureCanvasAgg(figure)  # to measure text with
        yield figure
        with atomic_write(file) as stream:
            figure.savefig(stream, format=kind, dpi=dots_per_inch, metadata=UNDATED.get(kind))


def literal(text: str) -> str:
    """Return what makes matplotlib show `text` as it is."""
    return printable(text).replace("$", r"\$")  # a pair would start a formula
