"""The settlement once more, as spreadsheet formulas that check the stated figures.

No stated figure comes from these. Their notation is set out in `grid`. Every step is rounded to
the six places that the engine holds, so that binary fractions never reach a comparison.
"""

from decimal import Decimal

from prd_settle.reports.workbook.grid import Record

CLEARED = "ROUND([da_fixed_mwh]+[da_price_sensitive_mwh]+[da_decrement_mwh],6)"
GROSS = "ROUND(ABS([rt_load_mwh]-[da_cleared_mwh]),6)"
SHORTFALL = "ROUND([da_price_sensitive_mwh]-([rt_load_mwh]-[da_fixed_mwh]),6)"
CHARGED = "ROUND([live_gross]-[live_exempt],6)"
LINE_TOTAL = "ROUND(SUMIF([Charges.line_ref],[line_ref],[Charges.live_amount]),2)"
SPREAD = "ROUND([Prices.rt_lmp@price_ref]-[Prices.da_lmp@price_ref],6)"

_OWN_PRD = "[PRD.modeled_hour_ref],[hour_ref]"
PRICE_TEST = (
    'IF(CHOOSE(MATCH([Rates.price_test@operating_day],{"weighted","all","any"},0),'
    f"ROUND(SUMIF({_OWN_PRD},[PRD.weighted_spread]),9)>0,"
    f'COUNTIFS({_OWN_PRD},[PRD.spread],"<=0")=0,'
    f'COUNTIFS({_OWN_PRD},[PRD.spread],">0")>0),"Yes","No")'
)
EXEMPT = (
    'IF(AND([live_price_test]="Yes",[shortfall_mwh]>0),MIN([shortfall_mwh],'
    'CHOOSE(MATCH([Rates.exemption_cap@operating_day],{"none","price-sensitive","prd-mw"},0),'
    f"[shortfall_mwh],[da_price_sensitive_mwh],SUMIF({_OWN_PRD},[PRD.flexible_mw]))),0)"
)

UCAP = "ROUND([plc_mw]*[scaling_factor]*[forecast_pool_requirement],6)"
NOMINAL = "ROUND([plc_mw]-[fsl_mw]*[loss_factor],6)"
REGISTERED = "ROUND(SUMIF([PRD credits.commitment_ref],[commitment_ref],[PRD credits.live_mw]),6)"
_COMMITTED = "([base_auction_mw]+[third_auction_mw])"
_PAID_FOR = "([base_auction_mw]+[third_auction_mw]*[third_auction_share])"
CREDITED = f"ROUND({_PAID_FOR}*[scaling_factor]*[forecast_pool_requirement],6)"
PENALIZED = f"ROUND(MAX({_COMMITTED}-[live_nominal_mw],0)*[forecast_pool_requirement],6)"
WEIGHTED = f"IF({_COMMITTED}=0,[capacity_price],ROUND([capacity_price]*{_PAID_FOR}/{_COMMITTED},6))"
PENALTY_RATE = "ROUND([live_weighted_price]+MAX(0.2*[live_weighted_price],20),6)"

# A charge's quantity by its determinant, with the reference that the formula goes by.
_CLEARED = ("hour_ref", "[Deviations.da_cleared_mwh@hour_ref]")
_LOAD = ("hour_ref", "MAX([Deviations.rt_load_mwh@hour_ref],0)")
_WITH_LOSSES = "[Deviations.rt_load_mwh@hour_ref]+[Deviations.losses_mwh@hour_ref]"
_POSITION = "[Positions.mwh@position_ref]"
_IN_ZONE = ("zone_ref", "ROUND(SUMIF([Positions.zone_ref],[zone_ref],[Positions.mwh]),6)")
_UCAP = ("capacity_ref", "[Capacity.live_ucap_mw@capacity_ref]")
_QUANTITIES = {
    "market_lines": {"bilateral": ("position_ref", _POSITION)},
    "reconciliation_lines": {"reconciled_load": ("position_ref", _POSITION)},
    "reserve_lines": {
        "demand": _CLEARED,
        "deviation": ("hour_ref", "[Deviations.live_charged@hour_ref]"),
        "reliability": _LOAD,
        "injection": _IN_ZONE,
    },
    "capacity_lines": {"ucap": _UCAP},
    "rated_lines": {
        "load": _LOAD,
        "load_with_losses": ("hour_ref", f"MAX(ROUND({_WITH_LOSSES},6),0)"),
        "da_demand": _CLEARED,
        "reconciled_load": _IN_ZONE,
        "nspl": ("capacity_ref", "[Capacity.nspl_mw@capacity_ref]"),
        "plc": ("capacity_ref", "[Capacity.plc_mw@capacity_ref]"),
        "ucap": _UCAP,
    },
    "prd_lines": {
        "prd_commitment": ("commitment_ref", "[PRD commitments.live_credited_mw@commitment_ref]"),
        "prd_shortfall": ("commitment_ref", "[PRD commitments.live_penalized_mw@commitment_ref]"),
    },
}
_PRD_RATES = {
    "prd_commitment": "-[PRD commitments.capacity_price@commitment_ref]",
    "prd_shortfall": "[PRD commitments.live_penalty_rate@commitment_ref]",
}


def energy(market: str) -> str:
    """What is left of an LMP after its components."""
    return f"ROUND([{market}_lmp]-[{market}_congestion]-[{market}_loss],6)"


def applied_rate(given: Record) -> str:
    """A rate of `line_rates` as it is charged: by the day, and negative for a credit."""
    signed = f"{'-' * given['is_credit']}[rate]"
    return f"ROUND({signed}/[days_in_year],6)" if given["days_in_year"] else signed


def amount(charge: Record) -> str:
    """The amount of a row of Charges."""
    if charge["quantity_mwh"] is None:
        return "ROUND([live_quantity_mw_days]*[live_rate_usd_per_mw_day],2)"
    return "ROUND([live_quantity_mwh]*[live_rate_usd_per_mwh],2)"


def quantity(charge: Record) -> str | None:
    """The quantity of a row of Charges, from the sheet that has it. None if no rule is known."""
    if charge["family"] == "market_lines" and charge["takes_load"] is not None:
        return _market_quantity(charge)
    key, formula = _QUANTITIES.get(charge["family"], {}).get(charge["determinant"], ("", None))
    return formula if charge.get(key) else None


def rate(charge: Record) -> str | None:
    """The rate of a row of Charges, from the sheet that has it. None if no rule is known."""
    if charge["component"] and charge["price_ref"]:
        return f"[Prices.{charge['market']}_{charge['component']}@price_ref]"
    if charge["rate_ref"]:
        return "[Line rates.live_rate@rate_ref]"
    match charge["family"], charge["determinant"]:
        case "reserve_lines", "demand":
            return "[Rates.da_rate@operating_day]"
        case "reserve_lines", "deviation" | "injection":
            return _with_adder("deviation", charge["region"])
        case "reserve_lines", "reliability":
            return _with_adder("reliability", charge["region"])
        case "capacity_lines", "ucap" if charge["is_credit"]:
            return "-[Capacity.ctr_credit_rate@capacity_ref]"
        case "capacity_lines", "ucap":
            return "[Capacity.capacity_price@capacity_ref]"
        case "prd_lines", determinant:
            return _PRD_RATES.get(determinant)
    return None


def _with_adder(kind: str, region: str | None) -> str | None:
    if region is None:
        return None
    adder = f"{region.lower()}_{kind}_adder"
    return f"ROUND([Rates.rto_{kind}_rate@operating_day]+[Rates.{adder}@operating_day],6)"


def _market_quantity(charge: Record) -> str:
    cleared = _at_pnode(charge, "cleared", "da_cleared_mwh")
    if charge["position_ref"]:  # an increment offer
        cleared += f"-{_POSITION}"
    if charge["market"] == "da":
        return f"ROUND({cleared},6)"
    load = _at_pnode(charge, "load", "rt_load_mwh")
    return f"ROUND({load},6)" if cleared == "0" else f"ROUND({load}-({cleared}),6)"


def _at_pnode(charge: Record, what: str, total: str) -> str:
    """The zone's largest pnode has the zone's total less the others'; they keep their own."""
    if not charge[f"takes_{what}"]:
        return _literal(charge[f"{what}_mwh"])
    rest = charge[f"rest_{what}_mwh"]
    less = f"{'-' if rest > 0 else '+'}{_literal(abs(rest))}" if rest else ""
    return f"[Deviations.{total}@hour_ref]{less}"


def _literal(value: Decimal) -> str:
    return f"{value.normalize():zf}"
