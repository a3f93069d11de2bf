"""The tables that prove the lines beyond energy and operating reserve. Any of them may be empty."""

_TEXT, _FIGURE, _USD = "varchar", "decimal(18, 6)", "decimal(18, 2)"

# Each table with its key, besides `operating_day`.
INVOICE_TABLES = {
    "left_out": "account, zone, line_item",
    "increments": "lse, zone, pnode_id, interval_start_utc",
    "capacity_obligations": "lse, zone",
    "applied_rates": "line_item, zone, interval_start_utc",
    "prd_capacity": "provider, zone",
    "prd_credits": "prd_id",
}


def _of(kind: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), kind)


_DAY = {"operating_day": "date"}
_FACTORS = {"scaling_factor": "decimal(18, 12)", "forecast_pool_requirement": _FIGURE}

# What their queries give. A test holds the two together.
COLUMNS = {
    "left_out": _DAY
    | _of(_TEXT, "account zone")
    | {"line_item": "integer"}
    | _of(_TEXT, "name term reason"),
    "increments": _DAY
    | _of(_TEXT, "lse zone")
    | {"pnode_id": "bigint", "interval_start_utc": "timestamp", "increment_mwh": _FIGURE},
    "capacity_obligations": _DAY
    | _of(_TEXT, "lse zone")
    | _of(_FIGURE, "plc_mw nspl_mw")
    | _FACTORS
    | _of(_FIGURE, "ucap_mw capacity_price ctr_credit_rate"),
    "applied_rates": _DAY
    | {"line_item": "bigint", "zone": _TEXT, "interval_start_utc": "timestamp"}
    | _of(_TEXT, "name basis per")
    | {"rate": _FIGURE, "days_in_year": "bigint", "applied_rate": _FIGURE, "is_zonal": "boolean"}
    | {"source_file": _TEXT, "source_row": "bigint"},
    "prd_capacity": _DAY
    | _of(_TEXT, "provider zone")
    | _of(_FIGURE, "base_auction_mw third_auction_mw third_auction_share")
    | _FACTORS
    | {"capacity_price": _FIGURE, "registrations": "bigint"}
    | _of(_FIGURE, "nominal_mw credited_mw shortfall_mw penalized_mw weighted_price penalty_rate")
    | _of(_USD, "credit_usd penalty_usd"),
    "prd_credits": _DAY
    | _of(_TEXT, "prd_id provider lse zone")
    | _of(_FIGURE, "plc_mw fsl_mw loss_factor nominal_mw")
    | {"credit_usd": _USD},
}
