"""Follows the statements of a MATPOWER case file, without handing them to any interpreter.

Case files may end with code, as when loads in kW are turned into MW. Assignments with plain
arithmetic are carried out, and any other statement is refused. None is ever skipped.
"""

import re
from collections import defaultdict

import numpy as np

from .matlab_text import SPACE, Cursor
from .matlab_values import ADVICE, NAME, Evaluator, Value, scalar

COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN "
    "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT "
    "LOSS0 LOSS1",
}
"""MATPOWER's names for the input columns of each table."""

_CONSTANTS = {"PQ": 1, "PV": 2, "REF": 3, "NONE": 4, "PW_LINEAR": 1, "POLYNOMIAL": 2} | {
    name: number
    for table in ("bus", "gen", "branch", "gencost")
    for number, name in enumerate(COLUMNS[table].split(), start=1)
}

# What each of MATPOWER's index functions returns, in order.
_INDICES = {
    "idx_bus": [*range(1, 5), *range(1, 18)],
    "idx_gen": [*range(1, 11), *range(22, 26), *range(11, 22)],
    "idx_brch": [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    "idx_cost": [1, 2, *range(1, 6)],
}
_NAMES = r"\[[\w \t\v,]*+\]"
_VERSION_1 = "baseMVA", "bus", "gen", "branch"


def read_fields(source: str, name: str) -> tuple[dict[str, Value], int]:
    """The case's fields once the file has run, and how many statements edited a table."""
    cursor = Cursor(source, name)
    script = _Script(cursor)
    outputs = script.header()
    try:
        with np.errstate(all="ignore"):
            script.run()
    except RecursionError:
        raise cursor.refusal("this expression is nested too deeply.") from None
    return _fields(script.variables, outputs), script.edits


def _fields(variables: dict[str, Value], outputs: list[str]) -> dict[str, Value]:
    if len(outputs) == 1:
        prefix = f"{outputs[0]}."
        return {k.removeprefix(prefix): v for k, v in variables.items() if k.startswith(prefix)}
    # Version 1 returns its tables one by one, with the costs last.
    names = dict(zip(_VERSION_1, outputs, strict=False))
    if len(outputs) > len(_VERSION_1) and outputs[-1] != "areas":
        names["gencost"] = outputs[-1]
    return {"version": "1"} | {k: variables[v] for k, v in names.items() if v in variables}


class _Script(Evaluator):
    def __init__(self, cursor: Cursor) -> None:
        super().__init__(cursor)
        self.edits = 0
        self._within: defaultdict[str, set[str]] = defaultdict(set)
        """The full names of each struct's fields, which an assignment to it removes."""

    def header(self) -> list[str]:
        """The names of the function's outputs. A script with no header leaves `mpc`."""
        cursor = self.cursor
        cursor.take(r"\s++")
        if not cursor.take(r"function\b"):
            return ["mpc"]
        outputs = cursor.expect(f"{_NAMES}|{NAME}", "the function's output")
        cursor.expect(rf"={SPACE}*+[\w.-]++(?:{SPACE}*+\({SPACE}*+\))?", "= and the case's name")
        return re.findall(r"\w+", outputs)

    def run(self) -> None:
        cursor = self.cursor
        while True:
            cursor.take(r"[;,\s]++")
            if cursor.finished or cursor.take(r"return\b|end(?:function)?[;\s]*+\Z"):
                return
            self._statement()
            cursor.expect(r"[;,\n]", "the end of the statement")

    def _statement(self) -> None:
        cursor = self.cursor
        if cursor.take(r"define_constants\b"):
            self.variables |= {name: scalar(number) for name, number in _CONSTANTS.items()}
        elif found := cursor.peek(rf"({_NAMES}){SPACE}*+={SPACE}*+({'|'.join(_INDICES)})\b"):
            cursor.at = found.end()
            numbers = map(scalar, _INDICES[found[2]])
            self.variables |= zip(re.findall(r"\w+", found[1]), numbers, strict=False)
        elif name := cursor.take(rf"{NAME}(?={SPACE}*+=)"):
            cursor.take("=")
            self._assign(name)
        elif (name := cursor.take(NAME)) in self.variables and cursor.take(r"\("):
            self._edit(name)
        else:
            cause = "only tables and plain arithmetic can be read, and this code may change them."
            raise cursor.refusal(f"{cause} {ADVICE}")

    def _assign(self, name: str) -> None:
        value = None if self.cursor.take(r"struct\b(?:\(\))?") else self.expression()
        self.edits += "." in name and name in self.variables
        for old in name, *self._within.pop(name, ()):
            self.variables.pop(old, None)
        for dot in re.finditer(r"\.", name):
            self._within[name[: dot.start()]].add(name)
        if isinstance(value, np.ndarray):
            value.flags.writeable = False  # Another name may share it, so an edit must copy it.
        if value is not None:
            self.variables[name] = value

    def _edit(self, name: str) -> None:
        table = self.numbers(self.variables[name])
        if not table.flags.writeable:
            self.count(table.size)
            table = table.copy()
        part = self.subscripts(table)
        self.cursor.expect("=", "=")
        value = self.numbers(self.expression())
        if value.size != 1 and value.shape != table[part].shape:
            raise self.cursor.refusal(f"the two sides of = differ in size. {ADVICE}")
        table[part] = value.copy()
        self.variables[name] = table
        self.edits += 1
