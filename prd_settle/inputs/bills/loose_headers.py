"""Which table of billed figures a header is, allowing for the words that people give columns."""

import re
from collections.abc import Sequence

from prd_settle.config import Config
from prd_settle.errors import listing
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.rows.header_row import find_layout
from prd_settle.inputs.tables.billing import BILLED_AMOUNTS, BILLED_DEVIATIONS, TABLES
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.schema import Table

# A file given as a bill is known to be one, so looser headers will do than in a folder of input.
# For a column that is absent: patterns of the header that stands for it, the likeliest first.
_ACCOUNT = (
    "customercode|shortname",
    "(?:account|lse|customer|participant|org).*name",
    "account|^lse|customer$|participant|^org|company|member|buyer|loadarea",
)
_LOOSE_HEADERS = {
    BILLED_AMOUNTS: {
        "account": _ACCOUNT,
        "operating_day": (
            "(?:operating|trade|trading|market|flow|settlement)(?:date|day)",
            "date$|day$",
        ),
        "line_item": (
            "(?:item|line|bli|charge).*(?:id|no|number|code)$|^bli$|^id$",
            "item$|^line$|chargetype",
            "name$|description",
        ),
        "amount_usd": (
            "(?:billed|pjm).*(?:amount|usd)|amountbilled",
            "amount|amt|usd|dollars",
            "^(?:billed|charges?|total|value)$",
        ),
        "name": ("description|(?:item|line|bli)name",),
        "adj": ("^adj(?:ustment)?(?:flag)?$|^flag$",),
    },
    BILLED_DEVIATIONS: {
        "account": _ACCOUNT,
        "zone": ("zone|location",),
        "charged_deviation_mwh": (
            "(?:charged|billed|net|pjm).*(?:dev|mw)",
            "^(?!gross|exempt)(?!.*(?:rate|charge$|usd)).*(?:deviation|devmw)",
            "^mwh?$|^quantity",
        ),
    },
}
_LOOSE_TIMES = {
    "date": "(?:trade|trading|market|flow)(?:date|day)|^day$",
    "hour_ending": "^hour$|^hourend",
}
FORMS = (
    "Give PJM's monthly bill CSV; a table of account, operating_day, line_item and amount_usd; "
    "or one of account, zone, the hour and deviation_mwh."
)


def table_of(heads: Sequence[Sequence[Row]], config: Config) -> tuple[Table, dict[str, str]]:
    """The table that a file is, and the aliases under which its header is that table's."""
    lacking = []
    for head, table in ((head, table) for head in heads for table in TABLES):
        aliases = _aliases(table, head, dict(config.aliases.get(table.name, {})))
        layout = find_layout(table, head, {table.name: aliases})
        if not layout.missing:
            # The columns of a bill that are not compared are no mistakes.
            return table, dict.fromkeys(layout.unused, "") | aliases
        lacking.append(layout)
    nearest = max(lacking, key=lambda layout: layout.found - len(layout.missing))
    there = listing(filter(None, nearest.header), 20)
    cause = (
        f"is not a bill: it has no CHARGES line, and as {nearest.table.name} it lacks "
        f"{', '.join(nearest.missing)}. Its columns are: {there}."
    )
    # One that has most of a bill's header is a faulty bill, not a stray file.
    kind = "missing column" if nearest.found > len(nearest.missing) + 1 else "no bill"
    raise UnreadableError(cause, FORMS, kind=kind)


def _aliases(table: Table, head: Sequence[Row], aliases: dict[str, str]) -> dict[str, str]:
    """The user's aliases, and one for each absent column that just one header could be."""
    layout = find_layout(table, head, {table.name: aliases})
    wanted = {n: p for n, p in _LOOSE_HEADERS[table].items() if n not in layout.columns}
    timed = [n for clock, places in layout.clocks.items() if clock.edge for n in places]
    if table.is_timed and not timed:
        wanted |= {name: (pattern,) for name, pattern in _LOOSE_TIMES.items()}
    taken = {*layout.columns.values(), *timed}
    if "line_item" in wanted:  # it may be given by name alone
        taken.discard(layout.columns.get("name", -1))
    free = [cell for n, cell in enumerate(layout.header) if n not in taken and cell not in aliases]
    for name, patterns in wanted.items():
        fitting = ([cell for cell in free if re.search(p, key(cell))] for p in patterns)
        if len(found := next(filter(None, fitting), [])) == 1:
            aliases[found[0]] = name
            free.remove(found[0])
    return aliases
