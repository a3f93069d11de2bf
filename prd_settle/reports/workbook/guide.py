"""The last sheet: what each of the others holds, what the colours mean, and the rule."""

from prd_settle import __version__
from prd_settle.market.lines import BALANCING_RESERVE
from prd_settle.output import styles
from prd_settle.output.styles import PARAGRAPH
from prd_settle.output.xlsx import Book
from prd_settle.reports import words
from prd_settle.reports.workbook import charts
from prd_settle.reports.workbook.contents import Contents
from prd_settle.reports.workbook.form import Form
from prd_settle.reports.workbook.grid import INPUT_BLUE, SLATE, TEAL

_RULE = {
    "Deviation": "The difference, either way, between an account's real-time (RT) load in a zone "
    "and hour and all that it cleared day-ahead (DA). It pays the deviation rate, on line "
    f"{BALANCING_RESERVE.id}.",
    "Test 1": "The account serves Price Responsive Demand (PRD) that is modeled in that zone and "
    "hour, whoever provides it.",
    "Test 2": "The real-time price (LMP) at that PRD's pnodes is above the day-ahead price.",
    "Test 3": "Real-time load less fixed demand is below the cleared price-sensitive demand.",
    "Exemption": "If all three hold, the shortfall of test 3 is not charged as a deviation. "
    "A dash means that an earlier test had already failed.",
    "Readings": "The rule does not say how test 2 applies to several pnodes, or whether the "
    "exemption has a limit. Three answers to each give nine readings.",
}
_WHITE = PARAGRAPH.but(color="FFFFFF", bold=True)
_HOUR_KEY = (
    ("Green row", PARAGRAPH.but(fill=styles.GREEN), "An hour with an exemption."),
    ("Amber row", PARAGRAPH.but(fill=styles.AMBER), "An hour that another reading would change."),
)
_PROVIDER_KEY = (("Green row", PARAGRAPH.but(fill=styles.GREEN), "An hour with a reduction."),)
_FORMULA_KEY = (
    ("Navy heading", _WHITE.but(fill=styles.NAVY), "Figures as they were settled."),
    ("Blue figure", PARAGRAPH.but(color=INPUT_BLUE), "Change it, and the formulas follow."),
    ("Teal heading", _WHITE.but(fill=TEAL), "Formulas. A difference other than 0 turns red."),
    ("Grey heading", _WHITE.but(fill=SLATE), "Numbers by which formulas find their rows."),
)


def write_guide(book: Book, contents: Contents) -> None:
    """Write the sheet."""
    form = Form(book, "Guide", (19, 90))
    form.title("How to read this workbook", f"prd-settle {__version__}")
    form.heading("Sheets")
    about = {"Statement": "the amounts for the period, on one page"}
    about |= {charts.NAME: charts.ABOUT} if contents.has_hours else {}
    for name, text in (about | {p.grid.name: p.grid.about for p in contents.parts}).items():
        form.fact(name, f"{text[0].upper()}{text[1:]}.")
    form.heading("Colours")
    key = _HOUR_KEY if contents.has_load else _PROVIDER_KEY * contents.has_hours
    for label, look, text in (*key, *_FORMULA_KEY * contents.has_formulas):
        form.row([label, text], [look.but(top=False), styles.TEXT])
    if contents.has_load:
        form.heading("The exemption, Manual 11 §12.1.5")
        for label, text in _RULE.items():
            form.fact(label, text)
    if standings := {stated.line.standing for stated in contents.lines}:
        form.heading("A line's standing: how sure it is that PJM works it out this way")
        for standing in (each for each in words.STANDINGS if each in standings):
            form.fact(standing.capitalize(), f"{words.STANDINGS[standing]}.")
    form.heading("Conventions")
    form.fact("Signs", "A positive amount is owed to PJM. One in brackets is a credit.")
    form.fact("Hours", "Eastern prevailing time. In autumn, the repeated hour ending 2 is 2*.")
    form.fact(
        "Rounding",
        "Quantities and prices are held to six places, though fewer may show. Each charge is "
        "rounded to the cent, and every total is a sum of those rows.",
    )
    form.fact("Blank cells", "A blank is a figure that is absent or does not apply. It is not 0.")
