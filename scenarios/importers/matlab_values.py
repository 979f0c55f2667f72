"""MATLAB's tables, text and arithmetic. No result is larger than a table written in the file."""

import math
from collections.abc import Callable

import numpy as np

from .. import limits
from .matlab_text import SPACE, STRING, Cursor

Value = np.ndarray | str
"""Text, or a two-dimensional array. An array with any text in it holds objects."""

NAME = r"[A-Za-z][A-Za-z0-9_]*+(?:\.[A-Za-z][A-Za-z0-9_]*+){0,20}+"
ADVICE = "Run the case in MATPOWER, write it out with savecase, and use that file."

_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
_PLAIN_ROW = rf"[+-]?{_NUMBER}(?:(?:{SPACE}*+,{SPACE}*+|{SPACE}++)[+-]?{_NUMBER})*+"
_CONSTANTS = {"Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan, "pi": math.pi}
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def scalar(number: float) -> np.ndarray:
    return np.array([[number]], dtype=float)


class Evaluator:
    """Works out the expression at the cursor. A struct's fields are variables with dotted names."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.variables: dict[str, Value] = {}
        self._work = 0

    def expression(self, in_table: bool = False) -> Value:
        value = self._product(in_table)
        # In a table, `1 -2` is two entries, while `1 - 2` and `1-2` are one.
        while not (in_table and self.cursor.peek(rf"{SPACE}++[+-](?!{SPACE})")):
            if not (operator := self.cursor.take(r"[+-]")):
                break
            value = self._combine(value, operator, self._product(in_table))
        return value

    def subscripts(self, table: np.ndarray) -> tuple[np.ndarray, ...]:
        """What `(rows, columns)` selects, once the opening bracket is taken."""
        rows = self._subscript(table.shape[0])
        self.cursor.expect(",", "a comma and the columns")
        columns = self._subscript(table.shape[1])
        self.cursor.expect(r"\)", "a closing bracket")
        self.count(len(rows) * len(columns))
        return np.ix_(rows, columns)

    def count(self, entries: int) -> None:
        """A short statement can work on a whole table, so the file's size bounds nothing."""
        self._work += entries
        if self._work > limits.CASE_ENTRIES:
            cause = f"the code works on more than the limit of {limits.CASE_ENTRIES:,} entries."
            raise self.cursor.refusal(f"{cause} {ADVICE}")

    def numbers(self, value: Value) -> np.ndarray:
        if isinstance(value, str) or value.dtype == object:
            raise self.cursor.refusal("there is text where a number should be.")
        return value

    def lookup(self, name: str) -> Value:
        if name in self.variables:
            return self.variables[name]
        if name in _CONSTANTS:
            return scalar(_CONSTANTS[name])
        raise self.cursor.refusal(f"{name[:60]} is not a name that stabmarket knows. {ADVICE}")

    def _product(self, in_table: bool) -> Value:
        value = self._signed(self._power, in_table)
        while operator := self.cursor.take(r"\.?[*/]"):
            value = self._combine(value, operator, self._signed(self._power, in_table))
        return value

    def _signed(self, operand: Callable[[bool], Value], in_table: bool) -> Value:
        if sign := self.cursor.take(r"[+-]"):
            return self._combine(scalar(0), sign, self._signed(operand, in_table))
        return operand(in_table)

    def _power(self, in_table: bool) -> Value:
        value = self._atom(in_table)
        while operator := self.cursor.take(r"\.?\^"):
            value = self._combine(value, operator, self._signed(self._atom, in_table))
        return value

    def _atom(self, in_table: bool) -> Value:
        cursor = self.cursor
        if number := cursor.take(_NUMBER):
            return scalar(float(number))
        if text := cursor.take(STRING):
            return text[1:-1].replace(text[0] * 2, text[0])
        if cursor.take(r"\("):
            return self._bracketed()
        if bracket := cursor.take(r"[\[{]"):
            table = self._table(r"\]" if bracket == "[" else r"\}")
            return table.T if cursor.peek("'") and cursor.take("'") else table
        name = cursor.expect(NAME, "a number")
        if (in_table and cursor.peek(SPACE)) or not cursor.take(r"\("):
            return self.lookup(name)
        if name in _FUNCTIONS and name not in self.variables:
            argument = self.numbers(self._bracketed())
            self.count(argument.size)
            return _FUNCTIONS[name](argument)
        table = self.numbers(self.lookup(name))
        return table[self.subscripts(table)]

    def _bracketed(self) -> Value:
        value = self.expression()
        self.cursor.expect(r"\)", "a closing bracket")
        return value

    def _table(self, closing: str) -> np.ndarray:
        cursor = self.cursor
        rows: list[list[float | str]] = []
        while True:
            cursor.take(r"[;\s]++")
            if cursor.take(closing):
                break
            start = cursor.at
            rows.append(self._row(rf"{SPACE}*+(?:[;\n]|{closing})"))
            if len(rows[-1]) != len(rows[0]):
                cause = f"this row has {len(rows[-1])} entries, but the first has {len(rows[0])}."
                raise cursor.refusal(cause, start)
        has_text = any(str in map(type, row) for row in rows)
        return np.array(rows, dtype=object if has_text else float) if rows else np.empty((0, 0))

    def _row(self, ending: str) -> list[float | str]:
        cursor = self.cursor
        if plain := cursor.take(rf"{_PLAIN_ROW}(?={ending})"):  # A short cut, for speed.
            return [float(entry) for entry in plain.replace(",", " ").split()]
        row: list[float | str] = []
        while not cursor.peek(ending):
            entry = self.expression(in_table=True)
            if not isinstance(entry, str) and entry.size != 1:
                raise cursor.refusal(f"a table inside a table cannot be read. {ADVICE}")
            row.append(entry if isinstance(entry, str) else entry.item())
            if not (cursor.take(",") or cursor.peek(rf"{SPACE}|{ending}")):
                raise cursor.refusal(f"entry {len(row)} of this row is not a number.")
        return row

    def _subscript(self, size: int) -> np.ndarray:
        if self.cursor.take(":"):
            return np.arange(size)
        chosen = self._places(size)
        if len(chosen) == 1 and self.cursor.take(":"):
            return np.arange(chosen[0], self._places(size)[0] + 1)
        return chosen

    def _places(self, size: int) -> np.ndarray:
        places = self.numbers(self.expression()).ravel()
        self.count(len(places))
        within = (places >= 1) & (places <= size) & (places == places.round())
        if not 0 < len(set(places)) == len(places) or not within.all():
            cause = f"subscripts must be different whole numbers from 1 to {size}."
            raise self.cursor.refusal(f"{cause} {ADVICE}")
        return places.astype(int) - 1

    def _combine(self, left: Value, operator: str, right: Value) -> np.ndarray:
        a, b = self.numbers(left), self.numbers(right)
        # Between tables, MATLAB's *, / and ^ are those of linear algebra.
        entrywise = {"*": 1 in (a.size, b.size), "/": b.size == 1, "^": a.size == b.size == 1}
        if not entrywise.get(operator, a.shape == b.shape or 1 in (a.size, b.size)):
            raise self.cursor.refusal(f"only arithmetic entry by entry can be read. {ADVICE}")
        self.count(max(a.size, b.size))
        return _OPERATORS[operator[-1]](a, b)
