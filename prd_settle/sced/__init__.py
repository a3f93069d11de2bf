"""Security-constrained economic dispatch with Price Responsive Demand.

case/     files -> Case         engine/   Case -> Outcome         results/  Outcome -> tables
"""

from typing import TYPE_CHECKING

from prd_settle.sced.clearing import FLOW_PENALTY, clear_case

if TYPE_CHECKING:
    from prd_settle.sced.cleared import ClearedCase

__all__ = ["FLOW_PENALTY", "ClearedCase", "clear_case"]


def __getattr__(name: str) -> object:
    """`ClearedCase` brings the solver with it, so it is loaded on first use."""
    if name != "ClearedCase":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from prd_settle.sced.cleared import ClearedCase

    return ClearedCase
