"""The studies' figures: one style, saved as PNG. matplotlib is the optional extra `plot`.

A study describes each figure as a function that draws on an empty `Figure`:

    warnings = save_figures(folder, {"prices.png": lambda figure: figure.subplots().plot(...)})

Import matplotlib only under `TYPE_CHECKING` or inside those functions.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prd_settle.errors import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], object]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
GREY = "#6B6B6B"
THOUSANDS = "{x:z,.10g}"  # for `axis.set_major_formatter`

_STYLE: dict[Any, Any] = {
    "figure.figsize": (9, 5),
    "figure.dpi": 120,
    "figure.constrained_layout.use": True,
    "figure.titleweight": "bold",
    "font.size": 10,
    "axes.prop_cycle": f"cycler(color={[colour.lstrip('#') for colour in COLOURS]})",
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 12),
    "grid.color": "#E4E4E4",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "text.parse_math": False,  # two dollar signs, ours or the user's, are not a formula
}


def save_figures(folder: Path, drawings: Mapping[str, Drawing]) -> list[Problem]:
    """Draw each figure and save it in `folder` under its file name. Returns any warnings.

    Without matplotlib nothing is drawn and one warning says so: a study's tables do not need it.
    No window opens, and the user's own matplotlib settings are neither used nor changed.
    """
    try:
        from matplotlib import style
        from matplotlib.figure import Figure
    except ImportError:
        cause = "No figures were drawn, because matplotlib is not installed. The tables are whole."
        return [Problem(cause, "To get them: pip install matplotlib (the extra named plot).")]
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # such a letter shows as a box
        for name, draw in drawings.items():
            figure = Figure()
            draw(figure)
            figure.savefig(folder / name, format="png", metadata={"Software": None})
    return []
