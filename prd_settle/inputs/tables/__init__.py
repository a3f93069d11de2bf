"""Every input table, declared once."""

from prd_settle.inputs.tables import billing, dispatch, interchange, invoice, programs, settlement

ALL_TABLES = {
    table.name: table
    for module in (settlement, invoice, dispatch, programs, interchange, billing)
    for table in module.TABLES
}
