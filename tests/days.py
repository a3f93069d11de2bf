"""Small made-up days for tests, and ways to read what the product wrote."""

import csv
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

DAY = "2025-06-24"
LONG_DAY = "2025-11-02"
SHORT_DAY = "2026-03-08"
EASTERN = ZoneInfo("America/New_York")


def starts(day=DAY, minutes=60):
    """The UTC start of each interval of a day."""
    midnight = datetime.combine(date.fromisoformat(day), datetime.min.time(), EASTERN)
    first, end = midnight.astimezone(UTC), (midnight + timedelta(days=1)).astimezone(UTC)
    step = timedelta(minutes=minutes)
    return [first + n * step for n in range((end - first) // step)]


def utc(instant):
    return instant.strftime("%Y-%m-%dT%H:%M:%SZ")


def series(day=DAY, minutes=60, **cells):
    """A row for each interval. A cell that is a function is called with the interval's number."""
    return [
        {"interval_start_utc": utc(start)}
        | {name: cell(n) if callable(cell) else cell for name, cell in cells.items()}
        for n, start in enumerate(starts(day, minutes))
    ]


def flat_day(day=DAY):
    """ACME in PSEG clears 100 + 20 MW and uses 120, at $50 in both markets. Deviations cost $2."""
    price = {"pnode_id": 7, "lmp": 50, "congestion": 0, "loss": 0}
    return {
        "da_demand": series(day, lse="ACME", zone="PSEG", fixed_mw=100, price_sensitive_mw=20),
        "rt_load": series(day, lse="ACME", zone="PSEG", load_mw=120),
        "da_lmp": series(day, **price),
        "rt_lmp": series(day, **price),
        "pricing_points": [{"zone": "PSEG", "pnode_id": 7}],
        "bor_rates": [
            {"operating_day": day, "rto_deviation_rate": 2, "east_deviation_adder": 0}
            | {"rto_reliability_rate": 0, "east_reliability_adder": 0, "da_rate": 0}
        ],
    }


def write_rows(path, rows, encoding="utf-8", **dialect):
    names = list(dict.fromkeys(name for row in rows for name in row))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, names, **{"lineterminator": "\n"} | dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_tables(folder, tables):
    for name, rows in tables.items():
        if rows:
            write_rows(folder / f"{name}.csv", rows)
    return folder


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def amounts(settlement):
    """The statement as {(account, line item): amount}."""
    rows = settlement.statement.itertuples()
    return {(row.account, row.line_item): row.amount_usd for row in rows}


def worked_invoice():
    """The worked day of docs/invoice.md, in 2025/26: ACME's peak loads and FLEXCO's PRD, in BGE."""
    year = {"delivery_year": "2025/26", "zone": "BGE"}
    return {
        "capacity_rates": [
            year
            | {"scaling_factor": "1.025542168199", "forecast_pool_requirement": "0.9387"}
            | {"capacity_price": "471.204637", "ctr_credit_rate": "164.22"}
        ],
        "peak_loads": [year | {"lse": "ACME", "plc_mw": 100, "nspl_mw": 110}],
        "line_rates": [year | {"line_item": 1100, "rate": 36_500, "per": "MW-year"}],
        "prd_commitments": [year | {"provider": "FLEXCO", "base_auction_mw": 135}],
        "prd_registrations": [
            {"prd_id": "F1", "provider": "FLEXCO", "provider_type": "CSP", "lse": "ACME"}
            | {"zone": "BGE", "pnode_id": 7, "max_mw": 200, "commitment": "rpm"}
            | {"plc_mw": 200, "fsl_mw": 70, "loss_factor": "1.05"}
        ],
    }


def invoiced_day(day):
    """`flat_day` moved to BGE, with `worked_invoice`. Its energy lines come to $144,000."""
    tables = flat_day(day)
    for row in (*tables["da_demand"], *tables["rt_load"], *tables["pricing_points"]):
        row["zone"] = "BGE"
    return tables | worked_invoice()
