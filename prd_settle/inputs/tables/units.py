"""Units of quantity and price, as headers, cells, titles and number formats write them."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache


@dataclass(frozen=True)
class Unit:
    """A figure in it, times `scale`, is in MW, MWh or $/MWh. With no scale it cannot be used."""

    name: str
    scale: Decimal | None
    is_energy: bool = False
    is_price: bool = False

    def agrees(self, other: "Unit", *, is_hourly: bool) -> bool:
        """Whether a figure means the same in both. Over an hour, kW and kWh do."""
        return self.scale == other.scale and (is_hourly or self.is_energy == other.is_energy)


_WATTS = {"": "0.000001", "k": "0.001", "M": "1", "G": "1000"}
_MONEY = {"$": "1", "cents": "0.01", "mills": "0.001"}
UNITS = {
    unit.name: unit
    for unit in (
        *(Unit(f"{size}W", Decimal(scale)) for size, scale in _WATTS.items()),
        *(Unit(f"{size}Wh", Decimal(scale), is_energy=True) for size, scale in _WATTS.items()),
        *(
            Unit(f"{money}/{size}Wh", Decimal(worth) * per, is_price=True)
            for money, worth in _MONEY.items()
            for size, per in (("M", 1), ("k", 1000))
        ),
    )
}

_SIZES = {"k": "k", "m": "M", "g": "G", "": ""}
_GAP = r"[\s_·-]*"
_WATT = rf"(?:[kmg]w|(?:kilo|mega|giga){_GAP}watts?)"
_HOURS = rf"(?:{_GAP}/?h(?:ou)?rs?|hs?|[ ·/-]h(?![ _]?\d))"
_UNIT = re.compile(
    rf"(?P<money>\$|¢|(?<![a-z])(?:usd|dollars?|cents?|cts?|c|mills?))?"
    rf"(?(money){_GAP}(?:/|per)?|(?:/|(?<![a-z])per)(?!{_GAP}kw(?!h))){_GAP}"
    rf"(?P<per>{_WATT}){_HOURS}(?![a-z])"
    rf"|(?P<rate>(?:/|(?<![a-z])per){_GAP}{_WATT}|{_WATT}{_GAP}(?:/|per)?{_GAP}(?:day|y(?:ea)?r|min))"
    rf"|(?P<many>(?:thousands?(?: of)?|'000s?|(?<![\d,])000s){_GAP})?"
    rf"(?P<watts>{_WATT}|(?<![a-z])(?:watts?|w(?=h(?![a-z]))|(?:^|(?<=[(\[]))w(?=$|[)\]])))"
    rf"(?P<hours>{_HOURS})?(?![a-z])(?P<times> ?[x×*] ?1,?000)?"
    r"|(?<![a-z])(?:(?P<cents>cents|¢)|(?P<other>[km]?va(?:rh?|h)|[km]va|therms?|[cm]cf|m*btu))(?![a-z])"
)
# Where a unit runs into the next word, as in `kWhDelivered`, a capital shows the join.
_JOIN = re.compile(r"(?<=[kKM][wW])(?=[A-GI-Z][a-z])|(?<=[kKM][wW][hH])(?=[A-Z][a-z])")
# As in the name of a customer: `KW Industries`, `GW University`.
_INITIALS = re.compile(
    r"\b[KMG]W(?= (?!(?i:load|usage|demand|report|data|value|read|hour|interval|summary|detail"
    r"|profile|total|export|consumption|delivered|actual|(?:by|for|per|at|and|in|of)\b))[A-Z&])"
)
_RUN_ON = re.compile(r"(?<=kw)(?=dem|load|usage|avg)|(?<=[km]wh)(?=del|rec|us|net|tot)")
_DOTTED = re.compile(r"\b([km])\. ?w\.(?: ?(h)\b\.?)?")
_AFTER_FIGURE = re.compile(r"\d ?-?$")
# A year, a date, an account's, meter's or rate's number: before a unit, none is a figure in it.
_AFTER_LABEL = re.compile(
    r"(?:(?<![\d,.])(?:20\d\d|\d{6,}|\d+[-/]\d+[-/]\d+)"
    r"|(?:\b(?:channel|chan|ch|meter|account|acct|register|no\.?)[ _-]?|#)\d+"
    r"|\b(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]* |[a-z]{1,3}-?)\d\d?)[ _-]*$"
)
_CAPACITY_PRICE = re.compile(r"(?:/|\bper|usd)[\s_]*([km])w[\s_/·-]*(?:per[\s_]*)?(d|mo|y)[a-z]*")
_EDI_CODES = {"KH": "kWh", "K1": "kW"}  # X12's, as an 867 usage report has them
# In a number format: quoted text, an escaped character, a currency; then what is not shown.
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$¢/])|\[[^\]]*\]|[_*].')


def _lowered(text: str) -> str:
    text = _JOIN.sub(" ", unicodedata.normalize("NFKC", text).strip()).casefold()
    return _RUN_ON.sub(" ", _DOTTED.sub(r"\1w\2", text))


def _unit(match: re.Match[str]) -> Unit | None:
    """None for a rate such as MW/min or $/MW-day, which is no concern of the units here."""
    if match["per"]:
        money = match["money"] or "$"
        money = "cents" if money[0] in "c¢" else "mills" if money[0] == "m" else "$"
        unknown = Unit(match[0], None, is_price=True)
        return UNITS.get(f"{money}/{_SIZES[match['per'][0]]}Wh", unknown)
    if match["rate"]:
        return None
    if match["watts"] and not (match["many"] or match["times"]):
        return UNITS[f"{_SIZES.get(match['watts'][0], '')}W{'h' * bool(match['hours'])}"]
    return Unit(match[0], None, is_price=bool(match["cents"]))


@lru_cache(maxsize=4096)
def in_header(header: str) -> tuple[Unit, ...]:
    """The units that a header or a cell names."""
    found = map(_unit, _UNIT.finditer(_lowered(header[:200])))
    return tuple(dict.fromkeys(filter(None, found)))


def in_title(line: str) -> tuple[Unit, ...]:
    """The units that a line of text says its table is in. `A 20 MW site` says none."""
    text = _lowered(_INITIALS.sub(" ", line[:1000]))
    said = (
        _unit(match)
        for match in _UNIT.finditer(text)
        if not match["other"] and not _is_of_a_figure(text[: match.start()])
    )
    return tuple(dict.fromkeys(filter(None, said)))


def _is_of_a_figure(before: str) -> bool:
    return bool(_AFTER_FIGURE.search(before)) and not _AFTER_LABEL.search(before)


def in_cell(cell: str) -> Unit | None:
    """What a cell of a column of units says."""
    return next(iter(in_header(_EDI_CODES.get(cell, cell))), None)


def text_of_format(form: str) -> str:
    """What a number format shows besides the figure: `kWh` for `0.00 "kWh"`."""
    return "".join(map("".join, _FORMAT_TEXT.findall(form[:255]))).strip()


def in_format(form: str) -> tuple[Unit, ...]:
    """The units of a number so formatted. Each comma after its digits shows it in thousands."""
    found = []
    for section in form.split(";")[:2]:  # for positive and for negative numbers
        commas = re.search(r"[0#?](,*)[^0#?]*$", _FORMAT_TEXT.sub("", section))
        thousands = len(commas[1]) if commas else 0
        found += [_smaller(unit, 1000**thousands) for unit in in_header(text_of_format(section))]
    return tuple(dict.fromkeys(found))


def _smaller(unit: Unit, times: int) -> Unit:
    if times == 1 or unit.scale is None:
        return unit
    wanted = (unit.scale / times, unit.is_energy, unit.is_price)
    alike = (u for u in UNITS.values() if (u.scale, u.is_energy, u.is_price) == wanted)
    return next(alike, Unit(f"1/{times:,} {unit.name}", None, is_price=unit.is_price))


def capacity_prices(text: str) -> set[str]:
    """What a text says that prices of capacity are per, such as `MW-day` or `kW-month`."""
    sizes, spans = {"k": "kW", "m": "MW"}, {"d": "day", "mo": "month", "y": "year"}
    found = _CAPACITY_PRICE.findall(_lowered(text[:1000]))
    return {f"{sizes[size]}-{spans[span]}" for size, span in found}


@lru_cache(maxsize=4096)
def without_unit(header: str) -> str:
    """A header in lower case, less the units that it names."""
    text = _UNIT.sub(lambda match: " " if _unit(match) else match[0], _lowered(header[:200]))
    return re.sub(r"\(\s*(?:in\s*)?\)|\[\s*\]|\bin\s+$", " ", text).strip()


def alone(cell: str) -> Unit | None:
    """The unit that a cell holds, with nothing else."""
    found = in_header(cell)
    return found[0] if len(found) == 1 and not re.search(r"\w", without_unit(cell)) else None
