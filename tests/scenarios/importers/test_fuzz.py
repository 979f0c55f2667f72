"""Damaged sources give a scenario that loads, or a refusal that names the source."""

import random
import re

import pytest

from stabmarket.market.limits import suggest_limits
from stabmarket.scenarios import ScenarioError

NUMBERS = ["0", "-1", "1", "2", "7", "0.5", "1e-320", "1e14", "-1e14", "1e999", "9" * 400]
WORDS = [*NUMBERS, "NaN", "Inf", "-Inf", "null", "true", "[]", "{}", '"x"', "'x'", "NA", "..."]
MARKS = [*"[]{}()'\";,:%=*/^.\\-\n\r\0é", ""]

pytestmark = pytest.mark.filterwarnings("error")


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3])):
        pattern, choices = rng.choice(
            [
                (r"-?[\d.]+", NUMBERS),
                (r"-?[\d.]+", WORDS),
                (r"(?s)\w+|.", WORDS + MARKS),
                (r"(?m)^.*\n|\[[^\[]*?\]", ["", "[]", text[:80]]),
            ]
        )
        if spans := [found.span() for found in re.finditer(pattern, text)]:
            start, end = rng.choice(spans)
            text = text[:start] + rng.choice(choices) + text[end:]
    return text


@pytest.fixture
def sources(case, instance, thermal, rts):
    matpower = case(
        "mpc.gen_name = {'a'; 'b'};\ndefine_constants;\nmpc.bus(:, [PD 4]) = mpc.bus(:, 3:4) / 2;",
        gencost="1 0 0 3 0 0 50 400 100 1000; 2 0 0 4 0.001 0.1 20 0 0 0",
        dcline="10 7 1 0 0 0 0 1 1 0 30",
    )
    wind = {"W": {"power_output_minimum": [0, 1], "power_output_maximum": [3, 2]}}
    uc = instance([50, 60], {"A": thermal(10)}, renewables=wind)
    return {"case.m": matpower, "uc.json": uc, "rts": rts}


@pytest.mark.parametrize(("name", "trials"), [("case.m", 500), ("uc.json", 300), ("rts", 120)])
def test_damage_is_refused_clearly(sources, imported, tmp_path, name, trials):
    rng, source, refused = random.Random(name), sources[name], 0
    for _ in range(trials):
        if isinstance(source, dict):
            file = rng.choice([*source, *["SourceData/gen.csv"] * 4])
            trial = source | {file: damaged(source[file], rng)}
        else:
            trial = damaged(source, rng)
        try:
            imported(trial, name, stability=True, suggest_limits=suggest_limits)
        except ScenarioError as error:
            assert all(str(tmp_path) in problem and name in problem for problem in error.problems)
            refused += 1
    assert 0 < refused < trials
