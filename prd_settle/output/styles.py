"""How cells look, in every workbook."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

FONT = "Arial"
NAVY, GREY, PALE, RULE = "1F3864", "595959", "EAEFF7", "BFC7D5"
GREEN, AMBER, RED = "E2F0D9", "FFF2CC", "C00000"
FAINT, BROWN = "F5F7FB", "9C5700"


@dataclass(frozen=True)
class Style:
    """A cell's number format and look. Colours are RGB in hex; `above` and `below` are rules."""

    number: str = "General"
    size: int = 10
    bold: bool = False
    color: str = "000000"
    fill: str = ""
    align: Literal["general", "left", "center", "right"] = "general"
    indent: int = 0
    wrap: bool = False
    top: bool = False
    above: str = ""
    below: str = ""

    def but(self, **changes: Any) -> Self:
        """The same with some changes."""
        return replace(self, **changes)


TEXT = Style(align="left", indent=1)
CENTRED = Style(align="center")
WHOLE = Style("0", align="center")
DAY = Style("yyyy-mm-dd", align="center")
TIME = Style("yyyy-mm-dd hh:mm", align="center")
USD = Style("#,##0.00_);(#,##0.00)", align="right")
# Written with "$", this would be a built-in format, which shows the reader's own currency.
DOLLARS = USD.but(number="[$$-409]#,##0.00_);([$$-409]#,##0.00)")
MWH = Style("#,##0.000_)", align="right")
PRICE = Style("#,##0.00_)", align="right")
RATE = Style("#,##0.000000_)", align="right")
RIGHT = Style("0_);-0_);0_);@_)", align="right")  # text that lines up with figures
PARAGRAPH = Style(align="left", indent=1, wrap=True, top=True)

TITLE = Style(size=16, bold=True, color=NAVY)
HEADING = Style(size=11, bold=True, color=NAVY, below=NAVY)
NOTE = Style(size=9, color=GREY)
HEADER = Style(bold=True, color="FFFFFF", fill=NAVY, wrap=True)


def header_over(style: Style) -> Style:
    """The style of a column's title, aligned as its cells are."""
    number = RIGHT.number if style.align == "right" else HEADER.number
    return HEADER.but(number=number, align=style.align, indent=style.indent)
