"""What the XML of a worksheet says besides its values: merges, hiding, styles and formulas."""

from prd_settle.inputs.files.sheets import EXCEL_COLUMNS, EXCEL_ROWS, Marks, Merged

_TRUE = ("1", "true")


class Survey:
    """Takes a sheet's elements in order. Cells are given as a row from 1 and a column from 0."""

    def __init__(self) -> None:
        self.marks, self.rows = Marks(), 0
        self.unvalued: list[tuple[int, int]] = []  # formulas with no value at all
        self.zeros: list[tuple[int, int]] = []  # formulas whose value is 0 or empty text
        self.worked_out: set[int] = set()  # columns in which a formula has another value
        self.styles: dict[tuple[int, str], int] = {}  # (column, style): the last row with a number
        self._row, self._column, self._columns_listed = 0, -1, 0
        self._cell: dict[str, str] = {}
        self._has_formula, self._value = False, ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Raises ValueError for what no sheet can have."""
        if name == "c":
            self._cell, self._has_formula, self._value = attributes, False, ""
            self._column = _place(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif name == "row":
            above, self._row = self._row, int(float(attributes.get("r", self._row + 1)))
            self._column, self.rows = -1, self.rows + 1
            if not above < self._row <= EXCEL_ROWS:
                raise ValueError("its rows are out of order, or more than a sheet can have")
            if attributes.get("hidden") in _TRUE:
                self.marks.hidden_rows.add(self._row)
        elif name == "col" and attributes.get("hidden") in _TRUE:
            columns = range(int(attributes["min"]) - 1, int(attributes["max"]))
            self._columns_listed += len(columns)
            if self._columns_listed > EXCEL_COLUMNS:
                raise ValueError("more columns than a sheet can have")
            self.marks.hidden_columns.update(columns)
        elif name == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.marks.merged.append(Merged(*_place(first), *_place(last or first)))

    def end(self, name: str, text: str) -> None:
        """Judge a cell once all of it has been seen."""
        if name in ("v", "t"):
            self._value += text
        elif name == "f":
            self._has_formula = True
        elif name == "c":
            if self._value and "s" in self._cell and self._cell.get("t", "n") == "n":
                self.styles[self._column, self._cell["s"]] = self._row
            if self._has_formula:
                self._judge_formula()

    def _judge_formula(self) -> None:
        if not self._value and self._cell.get("t") != "str":
            self.unvalued.append((self._row, self._column))
        elif not self._value.strip("0.") and self._cell.get("t") != "s":
            self.zeros.append((self._row, self._column))
        else:
            self.worked_out.add(self._column)


def _place(reference: str) -> tuple[int, int]:
    name, column = reference.rstrip("0123456789"), 0
    for letter in name[:4].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    if not 0 < column <= EXCEL_COLUMNS:
        raise ValueError(f"{reference[:20]} is not a cell")
    return int(reference[len(name) :]), column - 1
