"""The Charts sheet: two native charts, and under them the figures that they draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from openpyxl.chart import LineChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Font,
    Paragraph,
    ParagraphProperties,
    RichTextProperties,
)
from openpyxl.utils import get_column_letter

from prd_settle.market import calendar
from prd_settle.output import styles
from prd_settle.output.xlsx import Book
from prd_settle.reports.workbook.contents import Contents
from prd_settle.reports.workbook.form import Form
from prd_settle.reports.workbook.grid import Record

NAME = "Charts"
ABOUT = "day-ahead against real time, for quantities and for prices"
_HOURLY_DAYS = 3  # a longer period is drawn day by day
_CHART_ROWS, _ROW_POINTS = 16, 17
_WIDTHS = (20, 22, 22, 22, 22)
_COLORS = ("7F9CC9", "C55A11")


@dataclass(frozen=True)
class _Plot:
    title: str
    unit: str
    series: dict[str, str]


_DEMAND = _Plot(
    "Day-ahead demand and real-time load",
    "MWh",
    {"da_cleared_mwh": "DA demand", "rt_load_mwh": "RT load"},
)
_RESPONSE = _Plot(
    "PRD load, without and with its response",
    "MWh",
    {"max_mw": "No response", "prd_load_mw": "PRD load"},
)
_PRICES = _Plot("Day-ahead and real-time price", "$/MWh", {"da_lmp": "DA LMP", "rt_lmp": "RT LMP"})


def write_charts(book: Book, contents: Contents) -> None:
    """Write the sheet."""
    scope = contents.scope
    plots = (_DEMAND if contents.has_load else _RESPONSE, _PRICES)
    hours = scope.report("sheet_chart")
    axis, points = _points(hours, len(scope.results.days))
    form = Form(book, NAME, _WIDTHS)
    form.page.sheet.page_setup.fitToHeight = 1 if len(points) <= 31 else 0
    form.title("Day-ahead and real time", contents.whose)
    top = form.page.rows
    for _ in range(_CHART_ROWS * len(plots)):
        form.page.add(height=_ROW_POINTS)
    form.note(
        "Prices are plain means over the pnodes on the Prices sheet that have both markets' prices."
    )
    titles = [f"{name}, {plot.unit}" for plot in plots for name in plot.series.values()]
    form.header([axis, *titles], left=1)
    first = form.page.rows + 1
    for label, point in points.items():
        figures = [point[name] for plot in plots for name in plot.series]
        form.ruled([label, *figures], [styles.TEXT, *[styles.MWH] * 2, *[styles.PRICE] * 2])
    for n, plot in enumerate(plots):
        chart = _chart(plot, axis, len(points))
        for m, (name, title) in enumerate(plot.series.items()):
            values = [point[name] for point in points.values()]
            place = (2 + 2 * n + m, first)
            chart.series.append(_series(title, _COLORS[m], place, list(points), values))
        chart.y_axis.scaling.min = _floor(
            [p[name] for p in points.values() for name in plot.series]
        )
        corner = AnchorMarker(row=top + n * _CHART_ROWS)
        opposite = AnchorMarker(col=len(_WIDTHS), row=corner.row + _CHART_ROWS - 1, rowOff=100_000)
        form.page.sheet.add_chart(chart, TwoCellAnchor(_from=corner, to=opposite))


def _points(hours: Sequence[Record], days: int) -> tuple[str, dict[Any, Record]]:
    """The axis's title, and the figures at each of its labels."""
    starts = [hour["interval_start_utc"] for hour in hours]
    if days == 1:
        labels = map(calendar.hour_ending, starts)
        numbered = (int(label) if label.isdigit() else label for label in labels)
        return "Hour ending", dict(zip(numbered, hours, strict=True))
    if days <= _HOURLY_DAYS:
        dated = (f"{calendar.operating_day(s)} {calendar.hour_ending(s)}" for s in starts)
        return "Day and hour ending", dict(zip(dated, hours, strict=True))
    by_day = groupby(hours, lambda hour: calendar.operating_day(hour["interval_start_utc"]))
    return "Operating day", {str(day): _of_day(list(rows)) for day, rows in by_day}


def _of_day(hours: Sequence[Record]) -> Record:
    """A day's total quantities and mean prices. One with an hour missing has none."""
    figures: dict[str, Decimal | None] = {}
    for plot in (_DEMAND, _RESPONSE, _PRICES):
        for name in plot.series:
            values = [hour[name] for hour in hours]
            divisor = len(values) if plot is _PRICES else 1
            figures[name] = None if None in values else round(sum(values, Decimal()) / divisor, 6)
    return figures


def _floor(values: Sequence[Decimal | None]) -> float | None:
    """A round figure to start the axis at, where starting at 0 would hide the differences."""
    known = [value for value in values if value is not None]
    if not known or not max(known) > min(known) > max(known) / 3:
        return None
    step = Decimal(10) ** (max(known) - min(known)).adjusted() * 2
    return float(min(known) // step * step)


def _letters(size: int, color: str = styles.GREY, *, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=size * 100, b=bold, solidFill=color, latin=Font(styles.FONT))


def _text_style() -> RichText:
    paragraph = Paragraph(ParagraphProperties(defRPr=_letters(9)), endParaRPr=_letters(9), r=[])
    return RichText(RichTextProperties(), p=[paragraph])


def _line(color: str) -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(solidFill=color))


def _chart(plot: _Plot, axis: str, points: int) -> Any:
    chart: Any = LineChart()
    chart.roundedCorners = chart.varyColors = False
    chart.graphical_properties = _line(styles.RULE)
    for owner, text, letters in (
        (chart, plot.title, _letters(11, styles.NAVY, bold=True)),
        (chart.x_axis, axis, _letters(9)),
        (chart.y_axis, plot.unit, _letters(9)),
    ):
        owner.title = text
        owner.title.overlay = False
        paragraph = owner.title.tx.rich.p[0]
        paragraph.pPr, paragraph.r[0].rPr = ParagraphProperties(defRPr=letters), letters
    for each in (chart.x_axis, chart.y_axis):
        each.delete, each.txPr, each.spPr = False, _text_style(), _line(styles.RULE)
    chart.x_axis.axPos, chart.x_axis.tickLblPos = "b", "low"
    chart.x_axis.tickLblSkip = 1 if axis == "Hour ending" else points // 8 + 1
    chart.y_axis.number_format = "#,##0"
    chart.y_axis.majorGridlines = ChartLines(_line("E5E5E5"))
    chart.legend.position, chart.legend.overlay, chart.legend.txPr = "t", False, _text_style()
    return chart


def _series(
    title: str, color: str, place: tuple[int, int], labels: Sequence[Any], values: Sequence[Any]
) -> Any:
    """A line from a column and its first row. It carries its values, for previews."""
    column, first = place
    last = first + len(values) - 1

    def cells(number: int) -> str:
        letter = get_column_letter(number)
        return f"{NAME}!${letter}${first}:${letter}${last}"

    series: Any = Series(cells(column), title=title)
    known = [NumVal(n, v=str(value)) for n, value in enumerate(values) if value is not None]
    series.val.numRef.numCache = NumData("General", len(values), known)
    texts = StrData(len(labels), [StrVal(n, str(label)) for n, label in enumerate(labels)])
    series.cat = AxDataSource(strRef=StrRef(cells(1), texts))
    series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=color, w=25_400))
    series.smooth, series.marker.symbol = False, "none"
    return series
