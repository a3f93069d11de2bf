"""The table sheets of the dispute workbook, but for the settled rows."""

from collections.abc import Iterable

from prd_settle.output import styles
from prd_settle.output.styles import DAY, MWH, PARAGRAPH, RATE, TEXT, USD, WHOLE, Style
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import Outcome, Status
from prd_settle.reports.reconcile.result import STATUS_WORDS, Reconciliation
from prd_settle.reports.reconcile.tables import Tables, record_of
from prd_settle.reports.workbook.contents import Part, listed
from prd_settle.reports.workbook.grid import Field, Grid, Record
from prd_settle.reports.workbook.tables.fields import (
    ACCOUNT,
    HOUR,
    LINE,
    NAME,
    OPERATING_DAY,
    PNODE,
    ZONE,
)

WRAPPED = PARAGRAPH.but(top=False)
_PERIOD = Field("period", "Period", TEXT)
_LINE = (LINE, Field("label", "Name", TEXT))
_PLACE = Field("place", "On the bill at", TEXT)
_CAUSE = Field("said", "Likely cause", WRAPPED, width=48)
_FILLS = {Status.DIFFERS: styles.AMBER, Status.NOT_CHECKED: styles.PALE}
_FIGURES = {"load": "Load, MWh"} | {
    f"{market}_{component}": f"{name} {component} price, $/MWh"
    for market, name in (("da", "Day-ahead"), ("rt", "Real-time"))
    for component in ("energy", "congestion", "loss")
}


def _sides(suffix: str, unit: str, style: Style) -> tuple[Field, ...]:
    billed, computed, difference = (f"{s}_{suffix}" for s in ("billed", "computed", "difference"))
    less = f"ROUND([{billed}]-[{computed}],6)"
    return (
        Field(billed, f"Billed {unit}", style),
        Field(computed, f"Computed {unit}", style),
        Field(
            difference,
            f"Difference {unit}",
            style.but(bold=True),
            formula=lambda record: None if record[difference] is None else less,
        ),
    )


_IN_USD = _sides("usd", "$", USD)
EVERY_LINE = Grid(
    "All lines",
    "each line of the bill or of ours. The billed amounts add up to the bill's net total",
    (
        *(ACCOUNT, _PERIOD, *_LINE, *_IN_USD),
        Field("standing", "Status", TEXT),
        Field("said", "Likely cause, or why", WRAPPED, width=48),
        _PLACE,
    ),
    fill=lambda record: _FILLS.get(record["status"], ""),
)
_LINES = Grid(
    "Lines that differ",
    "billed less computed, the largest first",
    (ACCOUNT, _PERIOD, *_LINE, *_IN_USD, _CAUSE, _PLACE),
)
_HOURS = Grid(
    "Hours that differ",
    "charged deviations, the largest difference first",
    (ACCOUNT, ZONE, OPERATING_DAY, HOUR, *_sides("mwh", "MWh", MWH), _CAUSE, _PLACE),
)
_WEEKS = Grid(
    "Weeks",
    "what each line gained from one month-to-date bill to the next",
    (
        *(ACCOUNT, Field("first_day", "From", DAY), Field("last_day", "To", DAY), LINE),
        *(NAME, *_IN_USD, Field("bill_file", "Bill", TEXT)),
    ),
)
_PJM_HOURS = Grid(
    "PJM's hours",
    "where the hourly load or price that came with the bill is not ours",
    (
        *(ACCOUNT, ZONE, PNODE, OPERATING_DAY, HOUR),
        Field("figure", "Figure", TEXT, value=lambda record: _FIGURES[record["figure"]]),
        *(Field("pjm_value", "PJM's", RATE), Field("our_value", "Ours", RATE)),
        Field("difference", "Difference", RATE.but(bold=True)),
    ),
)
_FIT = Grid(
    "Readings",
    "how many of the figures that depend on the exemption each reading gives",
    (
        Field("reading", "Reading of Manual 11 §12.1.5", TEXT),
        Field("fits", "Figures that fit", WHOLE),
        Field("telling", "Out of", WHOLE),
    ),
    fill=lambda record: styles.GREEN if record["is_best"] else "",
)
_NOT_CHECKED = Grid(
    "Not checked",
    "figures that were not compared",
    (
        *(ACCOUNT, _PERIOD, Field("what", "Line or hour", TEXT)),
        *(Field("billed_usd", "Billed $", USD), Field("billed_mwh", "Billed MWh", MWH)),
        *(Field("detail", "Why", WRAPPED, width=48), _PLACE),
    ),
)


def findings(found: Reconciliation) -> list[Part]:
    """The sheets that have any rows."""
    plain = Tables(found)
    unchecked = [one for one in found.outcomes if one.status is Status.NOT_CHECKED]
    return [
        *listed(_LINES, _records(found.having(Status.DIFFERS))),
        *listed(_HOURS, _records(found.having(Status.DIFFERS, hourly=True))),
        *listed(EVERY_LINE, _records(found.lines)),
        *listed(_WEEKS, list(plain.weeks())),
        *listed(_PJM_HOURS, list(plain.pjm_hours())),
        *listed(_FIT, _fit_records(found)),
        *listed(_NOT_CHECKED, _records(unchecked)),
    ]


def sentence(text: str) -> str:
    """A cause as a workbook says it."""
    return (text[:1].upper() + text[1:]).replace("section 12", "§12")


def _records(outcomes: Iterable[Outcome]) -> list[Record]:
    return [
        record_of(one)
        | {
            "period": one.period,
            "label": one.billed.name + " (adjustment)" * one.billed.is_adjustment,
            "what": one.billed.what,
            "standing": STATUS_WORDS[one.status],
            "said": sentence(one.finding.detail),
            "place": one.billed.place,
        }
        for one in outcomes
    ]


def _fit_records(found: Reconciliation) -> list[Record]:
    fit = found.fit
    return [
        {
            "reading": sentence(words.reading(*reading)) if reading else "No exemption at all",
            "fits": count,
            "telling": fit.telling,
            "is_best": reading in fit.best,
        }
        for reading, count in fit.counts.items()
        if fit.telling
    ]
