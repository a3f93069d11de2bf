"""Columns that several tables have."""

from dataclasses import replace

from prd_settle.inputs.tables.schema import Column, Kind

LSE = Column(
    "lse",
    Kind.NAME,
    "The account that is billed",
    required=True,
    aliases=("account", "load_area", "buyer"),
)
ZONE = Column("zone", Kind.ZONE, "PJM zone, by price name or alias", required=True)
PNODE = Column(
    "pnode_id", Kind.INTEGER, "Pricing node", required=True, aliases=("pnode", "location_id")
)
PRD_ID = Column("prd_id", Kind.NAME, "The PRD registration", required=True)
OWN_PNODE = replace(PNODE, doc="Where the row is priced, if not at the usual point", required=False)


def megawatts(name: str, doc: str, *, required: bool = False, default: str | None = None) -> Column:
    """A quantity that cannot be negative."""
    return Column(name, Kind.NUMBER, doc, required=required, default=default, minimum=0)


def peak(name: str, doc: str, *, required: bool = False, default: str | None = None) -> Column:
    """MW of capacity. The limit is several times all of PJM."""
    column = megawatts(name, doc, required=required, default=default)
    return replace(column, maximum=1_000_000, remedy="Check its sign, and that it is not in kW.")
