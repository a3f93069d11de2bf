"""Security-constrained economic dispatch with Price Responsive Demand.

case/     files -> Case         engine/   Case -> Outcome         results/  Outcome -> tables
"""

from prd_settle.sced.clearing import FLOW_PENALTY, clear_case

__all__ = ["FLOW_PENALTY", "clear_case"]
