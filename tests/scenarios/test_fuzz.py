"""Damaged files either load, and then save faithfully, or get a refusal that names a file."""

import io
import random
import re
import shutil
import zipfile

import numpy as np
import pytest

from stabmarket.scenarios import ScenarioError, load

ROUNDS = 80
PIECES = [
    *(bytes([byte]) for byte in b",;\t\"'\n\r\0\xff.-%=[]{}/: "),
    *b"0 1 -1 24 60 9999 0001 1e308 1e-320 1e999 nan true time Z +23:59 1.234 1,234 Jan".split(),
    *(b"[]", b"{}", b'""', b"[{}]", b"\xef\xbb\xbf", b"\xff\xfe", b"9" * 400, b"9999-12-31"),
]
EVERY_KEY = """\
format = 1
base = "plain.toml"
without = ["seed"]
read.buses = {encoding = "cp1252", decimal = ".", ignore_rows = [9], ignore_columns = ["x"]}
time = {zone = "Europe/London", start = 2026-01-31 00:00:00, interval_minutes = 30, intervals = 2}
[profiles]
zone = "UTC"
gaps = "interpolate"
repeats = "mean"
blank_times = "drop"
extra = [{file = "periods.csv", period_minutes = 30, date_order = "dmy", gaps = "hold"}]
derived = [{name = "wind", columns = ["a"], divide_by = "b", scale = 2, trough = 0.1, peak = 1}]
"""
PERIODS = "Settlement date;Settlement period;a;b\n" + "".join(
    f"31/01/2026;{period};{period},5;10\n" for period in range(1, 5)
)


def damage(data, rng):
    parts = re.findall(rb"\w+|\W", data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(parts))
        new = rng.choice([[], [rng.choice(PIECES)], [rng.choice(PIECES)], [rng.choice(parts)]])
        parts[at : at + rng.choice([0, 1, 1, 3])] = new
    return b"".join(parts)


def damage_workbook(data, rng):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        victim = rng.choice(["xl/worksheets/sheet1.xml", rng.choice(source.namelist())])
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, damage(part, rng) if name == victim else part)
    return packed.getvalue()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "name",
    [
        *("scenario.toml", "plain.toml", "buses.csv", "branches.csv", "generators.csv"),
        *("inverters.csv", "profiles.csv", "periods.csv", "fleet.xlsx"),
    ],
)
def test_damage_gives_only_clear_refusals(sample, name):
    sample.write("plain.toml", sample.texts["scenario.toml"])
    sample.write("scenario.toml", EVERY_KEY)
    sample.write("periods.csv", PERIODS)
    sample.workbook("fleet.xlsx", Fleet=sample.rows("generators.csv"))
    changes, spoil = {}, damage
    if name == "fleet.xlsx":
        changes, spoil = {"units.generators": name}, damage_workbook
    assert sample.load(changes).intervals == 2

    sound, rng, refused = (sample.folder / name).read_bytes(), random.Random(name), 0
    for _ in range(ROUNDS):
        sample.write(name, spoil(sound, rng))
        try:
            loaded = sample.load(changes)
        except ScenarioError as error:
            assert all(re.search(r"\.(toml|csv|xlsx)", problem) for problem in error.problems)
            refused += 1
        else:
            assert np.isfinite(loaded.load_mw).all()
            loaded.save("saved")
            assert load("saved") == loaded
            shutil.rmtree("saved")
    assert 0 < refused < ROUNDS
