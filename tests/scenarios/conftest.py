"""A small scenario with every kind of table, for tests to save again in other forms."""

import csv
import io

import openpyxl
import pytest

from stabmarket.scenarios import ScenarioError, load

SAMPLE = {
    "scenario.toml": """\
format = 1
name = "Café"
[network]
buses = "buses.csv"
branches = "branches.csv"
[units]
generators = "generators.csv"
inverters = "inverters.csv"
[profiles]
file = "profiles.csv"
[demand]
mw = "demand"
""",
    "buses.csv": "bus,load_mw,load_mvar,area\n1,0,0,Côte Sud\n2,1250.5,-30.25,North\n",
    "branches.csv": "from_bus,to_bus,r_pu,x_pu,tap\n1,2,0.01,0.1,1.025\n2,1,0,0.25,\n",
    "generators.csv": "name,bus,capacity_mw,marginal_cost,min_mw,must_run\n"
    "Big Öl,1,1200,10.5,200,true\nB,2,300,-5,,false\n",
    "inverters.csv": "name,bus,control,source,capacity_mw,availability\n"
    "W,2,gfl,wind,400,wind\nPV,1,gfm,solar,80.5,0.25\n",
    "profiles.csv": "time,demand,wind\n2026-01-31 00:00,1100,0.5\n2026-01-31 01:00,990.5,0.25\n",
}


class Sample:
    """The files are in the current directory."""

    texts = SAMPLE

    def __init__(self, folder):
        self.folder = folder
        for name, text in SAMPLE.items():
            self.write(name, text)

    def write(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        (self.folder / name).write_bytes(data)

    def edit(self, name, old, new):
        assert old in SAMPLE[name]
        self.write(name, SAMPLE[name].replace(old, new))

    def rows(self, name):
        return list(csv.reader(io.StringIO(SAMPLE[name])))

    def load(self, changes=None):
        return load(".", changes)

    def refusal(self, changes=None):
        with pytest.raises(ScenarioError) as raised:
            self.load(changes)
        return str(raised.value)

    def workbook(self, name, edit=None, **sheets):
        """Write rows of cells as sheets. What is a number to Python is stored as one."""
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([_stored(cell) for cell in row])
        if edit:
            edit(book.worksheets[0])
        book.save(self.folder / name)


def _stored(cell):
    try:
        return float(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell or None


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Sample(tmp_path)
