"""The steps for the lines beyond energy and operating reserve. Input with none skips them all."""

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.inputs import Tables
from prd_settle.inputs.tables import invoice
from prd_settle.market import lines
from prd_settle.settlement import runner
from prd_settle.settlement.invoice_tables import COLUMNS

# Each query makes the table that it is named after, in this order. They run while a day is being
# checked, because what they leave out is among its warnings.
DETERMINANTS = (
    "staging/peak_holders",
    "staging/rate_lines",
    "determinants/increments",
    "determinants/capacity_obligations",
    "determinants/loads_with_losses",
    "determinants/basis_quantities",
    "determinants/zone_rates",
    "determinants/applied_rates",
    "determinants/prd_nominals",
    "determinants/prd_capacity",
    "determinants/prd_credits",
    "results/left_out",
)
FAMILIES = ("capacity_lines", "prd_lines", "rated_lines", "reconciliation_lines")
# These add rows to lines of the other families.
HEDGES = ("bilateral_lines", "injection_lines")
GAPS = ("invoice", "rival_rates", "left_out", "odd_terms", "odd_capacity")
CHECKS = ("hedges_are_all_settled", "lines_are_whole_or_left_out", "prd_credit_is_all_shared")
OWN_TABLES = tuple(table.name for table in invoice.TABLES)
_MULTIPLIED = ("peak_loads", "capacity_rates", "line_rates", "prd_commitments", "prd_registrations")


def find_determinants(data: Tables) -> bool:
    """Make the invoice's tables: empty, and then False, if the input does not call for them."""
    con = data.con
    if not is_called_for(con):
        con.execute(";".join(database.empty_table(name, types) for name, types in COLUMNS.items()))
        return False
    # A refused figure may be too large to multiply. Its day is stopped, and needs no arithmetic.
    refused = [f for f in data.faults if not f.is_warning and f.table in _MULTIPLIED]
    if days := [day for day in data.days if any(fault.bears_on(day) for fault in refused)]:
        for table in _MULTIPLIED:
            con.execute(f"delete from {table} where {database.is_one_of(days)}")
    runner.run(con, DETERMINANTS)
    return True


def is_called_for(con: Connection) -> bool:
    """Whether any of the days has a row that these steps would use."""
    tables = ("shown_terms", "da_demand where increment_mw != 0", *OWN_TABLES)
    return bool(database.scalar(con, f"select {' or '.join(f'exists (from {t})' for t in tables)}"))


def users_lines(con: Connection) -> list[lines.Line]:
    """The lines that have a rate on any day, and are not in the catalogue."""
    given = con.execute("select line_item from line_rates union select line_item from shown_terms")
    numbers = sorted(n for (n,) in given.fetchall() if n is not None and n not in lines.LINES)
    return [lines.describe(number) for number in numbers]
