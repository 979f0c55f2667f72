"""Each saved form of a table gives the clean file's scenario, or a message that names the cause."""

import re
import unicodedata

import pytest

TABLES = ["buses.csv", "branches.csv", "generators.csv", "inverters.csv", "profiles.csv"]


def header(change):
    return lambda text: re.sub("^.*", lambda line: change(line[0]), text)


def each_line(change):
    return lambda text: "".join(f"{change(line)}\n" for line in text.splitlines())


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "separator line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "capitals": header(str.upper),
    "headings in words": header(lambda line: line.replace("_", " ").replace(" mw", " (MW)")),
    "padding": lambda text: text.replace(",", " , "),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "detached accents": lambda text: unicodedata.normalize("NFD", text),
    "typeset minus": lambda text: text.replace(",-", ",\u2212"),
    "title rows": lambda text: "Our grid, as built\nName,Date\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "trailing separators": each_line(lambda line: f"{line},"),
    "trailing separator on the header": header(lambda line: f"{line},"),
    "remarks": each_line(lambda line: f"{line},Notes"),
}


def test_the_sample_is_read_as_written(sample):
    loaded = sample.load()
    assert [(bus.load_mw, bus.area) for bus in loaded.network.buses] == [
        (0, "Côte Sud"),
        (1250.5, "North"),
    ]
    assert [branch.tap for branch in loaded.network.branches] == [1.025, 1]
    assert [(u.name, u.marginal_cost, u.min_mw, u.must_run) for u in loaded.generators] == [
        ("Big Öl", 10.5, 200, True),
        ("B", -5, 0, False),
    ]
    assert [unit.availability for unit in loaded.inverters] == ["wind", 0.25]
    assert (loaded.load_mw[:, 1].tolist(), loaded.notes) == ([1100, 990.5], ())


@pytest.mark.parametrize("form", FORMS)
def test_every_table_may_be_saved_in_this_form(sample, form):
    clean = sample.load()
    for name in TABLES:
        sample.write(name, FORMS[form](sample.texts[name]))
    assert sample.load() == clean


@pytest.mark.parametrize("form", list(FORMS)[:3] + list(FORMS)[4:6] + ["detached accents"])
def test_the_scenario_file_may_be_saved_in_this_form(sample, form):
    clean = sample.load()
    sample.write("scenario.toml", FORMS[form](sample.texts["scenario.toml"]))
    assert sample.load() == clean


def test_a_code_page_is_asked_for_and_never_guessed(sample):
    clean = sample.load()
    sample.write("buses.csv", sample.texts["buses.csv"].encode("cp1252"))
    message = sample.refusal()
    assert r'buses.csv, line 2: this is not UTF-8 text: "1,0,0,C\xf4te Sud"' in message
    assert "read.buses.encoding" in message
    assert sample.load({"read.buses.encoding": "cp1252"}) == clean
    assert sample.load({"read.buses.encoding": "cp1251"}) != clean
    assert "must name a code page" in sample.refusal({"read.buses.encoding": "unicode_escape"})


def test_a_scenario_file_names_its_own_code_page_even_once_saved_as_utf_8(sample):
    text = sample.texts["scenario.toml"]
    sample.write("scenario.toml", text.encode("cp1252"))
    assert 'encoding = "cp1252"' in sample.refusal()
    for encoding in ("cp1252", "utf-8"):
        sample.write("scenario.toml", f'encoding = "cp1252"\n{text}'.encode(encoding))
        assert sample.load().name == "Café"
    sample.write("scenario.toml", f"# in £\n{text.replace('é', 'e')}".encode("cp1252"))
    assert sample.load().name == "Cafe"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"buses.csv"', r'"C:\Users\buses.csv"', "backslashes in single quotes"),
        ('"demand"', "\u201cdemand\u201d", "Retype the left double quotation mark"),
        ("format = 1", "format = 1\nx = " + "[" * 50 + "]" * 50, "nest more than 20 deep"),
    ],
)
def test_slips_in_toml_are_explained(sample, old, new, cause):
    sample.edit("scenario.toml", old, new)
    assert cause in sample.refusal()


def loads(sample, delimiter, cells, changes=None):
    rows = [["bus", "load_mw", "load_mvar"], ["1", cells[0], cells[1]], ["2", cells[2], "0"]]
    sample.write("buses.csv", "\n".join(delimiter.join(f'"{c}"' for c in row) for row in rows))
    return [bus.load_mw for bus in sample.load(changes).network.buses]


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1.234", "0", "5"], [1.234, 5]),
        (";", ["1.234", "0.5", "5"], [1.234, 5]),
        (";", ["1,234", "0,5", "5"], [1.234, 5]),
        (";", ["1.234", "0", "2.000,5"], [1234, 2000.5]),
        (",", ["1,234", "0", "1,000,000"], [1234, 1e6]),
        (";", ["1 234,5", "0", "2\u202f000"], [1234.5, 2000]),
        (";", ["1'234.5", "0", "1E+3"], [1234.5, 1000]),
    ],
)
def test_separators_are_read_as_the_cells_prove(sample, delimiter, cells, expected):
    assert loads(sample, delimiter, cells) == expected


@pytest.mark.parametrize(
    ("delimiter", "cells", "point", "comma"),
    [
        (";", ["1.234", "0", "5"], 1.234, 1234),
        (";", ["1.234", "0,5", "5"], None, 1234),
        (",", ["1.234", "0,5", "5"], None, 1234),
        (",", ["1,234", "0.5", "5"], 1234, None),
        ("\t", ["1,234", "0", "5"], 1234, 1.234),
    ],
)
def test_an_unproven_separator_needs_a_setting(sample, delimiter, cells, point, comma):
    with pytest.raises(ValueError, match=f'row 2, column load_mw: "{cells[0]}" .*buses.decimal'):
        loads(sample, delimiter, cells)
    for mark, expected in ((".", point), (",", comma)):
        if expected:
            assert loads(sample, delimiter, cells, {"read.buses.decimal": mark})[0] == expected
        else:
            assert "does not have the decimal mark" in sample.refusal({"read.buses.decimal": mark})


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("buses.csv", "1,0,0", '1,"0,5",0', "has another decimal mark than"),
        ("buses.csv", "1250.5", "10²", "must be a number"),
        ("buses.csv", "1250.5", "50%", 'must be a number, not the text "50%"'),
        ("buses.csv", "load_mw,", "load_kw,", "unknown column load_kw"),
        ("buses.csv", "area", "Load MW", "the columns load_mw and Load MW are both load_mw"),
        ("buses.csv", "Côte Sud", "NORTH", "North is spelt NORTH in an earlier row"),
        ("buses.csv", "Côte Sud\n2,1250.5,-30.25,North", '"\n2,1,0,"', 'row 2: a stray "'),
        ("buses.csv", "bus,", "3,7,1,East\nbus,", "row 1: has numbers above the header"),
        ("buses.csv", "area\n", "area\n,kW,kvar,\n", "row 2: has no numbers"),
        ("generators.csv", "false\n", "false\nTotal:,3,1500,5.5,200,\n", "row 4: seems to be"),
        ("profiles.csv", "0.25\n", "0.25\nTotal,2090.5,0.75\n", "profiles.ignore_rows"),
    ],
)
def test_what_might_be_misread_is_refused(sample, name, old, new, cause):
    sample.edit(name, old, new)
    message = sample.refusal()
    assert name in message
    assert cause in message


def test_whatever_is_left_out_is_noted(sample):
    clean = sample.load()
    sample.write("buses.csv", "Our buses\n,bus,load_mw,load_mvar,area,kV\n,,MW,Mvar,,\n")
    with (sample.folder / "buses.csv").open("a", encoding="utf-8") as file:
        file.write("0,1,0,0,Côte Sud,400\n1,2,1250.5,-30.25,North,275\n")
    loaded = sample.load({"read.buses": {"ignore_rows": [3], "ignore_columns": ["KV", "column 1"]}})
    assert loaded == clean
    assert loaded.notes == (
        'buses.csv: the lines above the header were skipped: row 1 "Our buses".',
        "buses.csv: read.buses.ignore_rows left out these rows: 3.",
        "buses.csv: read.buses.ignore_columns left out column 1, kV.",
    )
