"""What a case file's statements leave behind, by MATLAB's own rules."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.scenarios import ScenarioError, limits
from stabmarket.scenarios.importers.matlab import read_fields


def field(source):
    return read_fields(source, "case.m")[0]["x"]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("[1 2; 3 4]", [[1, 2], [3, 4]]),
        ("[1, 2,\n\n\t3 ,4;;\n]", [[1, 2], [3, 4]]),
        ("[1 2 % 5 6 ];\n% 7 8\r\n3 4]", [[1, 2], [3, 4]]),
        ("[1 ... it's [9]\n 2; 3 4]", [[1, 2], [3, 4]]),
        ("[1 2\n%{\n5 6\n%{\n%}\n7 8\n%}\n3 4]", [[1, 2], [3, 4]]),
        ("[1 2 % \x85 5 6 \u2028 7 8\n3 4]", [[1, 2], [3, 4]]),
        ("[1e3 -2.5E-2 +.5 7. Inf -inf]", [[1000, -0.025, 0.5, 7, math.inf, -math.inf]]),
        ("[ // it's [9]\n1 2; // 5 6 ...\n  // 7 8\n3 4]", [[1, 2], [3, 4]]),
        ("{'http://a', '; // b'}", [["http://a", "; // b"]]),
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2, 1-2, 1- 2, (1 -2)]", [[-1, -1, -1, -1]]),
        ("[50/4 2 * 3 sqrt(16) pi (2)]", [[12.5, 6, 4, math.pi, 2]]),
        ("[-2^2 2^-1 2^3^2 8/4/2 1+2*3]", [[-4, 0.5, 64, 1, 7]]),
        ("[1 2]' .* [3; 4] / 2", [[1.5], [4]]),
        ("{'50% it''s ...' \"a]b\"; 'c;d' 4}", [["50% it's ...", "a]b"], ["c;d", 4]]),
    ],
)
def test_values(written, value):
    assert field(f"mpc.x = {written};").tolist() == value


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("mpc.x(:, [1 3]) = mpc.x(:, [1, 3]) / 10;", [[0.1, 2, 0.3], [0.4, 5, 0.6]]),
        ("mpc.x(2, 2:3) = 0, mpc.x(1, 1) = 9", [[9, 2, 3], [4, 0, 0]]),
        ("[a, b, c, d, e, ...\n f] = idx_bus;\nmpc.x(:, f) = 0;", [[1, 0, 3], [4, 0, 6]]),
        ("define_constants; mpc.x(:, PD) = 0;", [[1, 2, 0], [4, 5, 0]]),
        ("old = mpc.x; mpc.x(:, :) = 0; mpc.x = old;", [[1, 2, 3], [4, 5, 6]]),
        ("mpc.x(1, 1) = 0; y = mpc.x; mpc.x(1, 2) = 0; mpc.x = y;", [[0, 2, 3], [4, 5, 6]]),
        ("// mpc.x = 7;\nmpc.x = 8; // https://example.org", [[8]]),
        ("mpc.x = 7;\nend\n", [[7]]),
        ("return\nmpc.x = 7;", [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_code_after_a_table_is_followed(code, value):
    assert field(f"mpc.x = [1 2 3; 4 5 6];\n{code}").tolist() == value


def test_the_index_functions_give_matpowers_columns():
    def returned(function, place):
        return field(f"[{'n, ' * (place - 1)}last] = {function}; mpc.x = last;").item()

    assert (returned("idx_brch", 12), returned("idx_brch", 18)) == (14, 12)  # PF and ANGMIN
    assert (returned("idx_gen", 11), returned("idx_gen", 15)) == (22, 11)  # MU_PMAX and PC1


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("mpc = scale_load(2, mpc);", "scale_load is not a name"),
        ("for k = 1:2, mpc.x(k, 1) = 0; end", "this code may change them"),
        ("if 0, mpc.x = 1; end", "this code may change them"),
        ("system('echo hello');", "this code may change them"),
        ("end, mpc.x = 1;", "this code may change them"),
        ("mpc.x(2, :) = [];", "differ in size"),
        ("mpc.x(3, 1) = 1;", "from 1 to 2"),
        ("mpc.x(1.5, 1) = 1;", "whole numbers"),
        ("mpc.x = mpc.x * mpc.x;", "entry by entry"),
        ("mpc.x = [mpc.x; mpc.x];", "a table inside a table"),
        ("mpc.x = mpc.x > 2;", "the end of the statement"),
        ("mpc.y = [1 2; 3];", "has 1 entries, but the first has 2"),
        ("mpc.y = [1 2.3.4];", "entry 2 of this row"),
        ("mpc.y = [1 2i];", "entry 2 of this row"),
        ("mpc.y = [1 2", "cut short"),
        ("mpc.x = 7 // 2;", "a number should come next"),
        ("%{", "never ends"),
        pytest.param("mpc.y = " + "(" * 5000, "nested too deeply", id="brackets"),
    ],
)
def test_other_code_is_refused_with_its_line(code, cause):
    with pytest.raises(ScenarioError, match=rf"case\.m, line 3: .*{cause}"):
        field(f"mpc.x = [1 ...\n2; 3 4];\n{code}")


@settings(derandomize=True, deadline=None, max_examples=50)
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False)] * 3), min_size=1, max_size=4),
    st.sampled_from([" ", "\t", ", ", " ...\n ", ",...\r\n"]),
    st.sampled_from([";", "\n", "; % it's 1 2 3\n", "\r"]),
)
def test_any_table_is_read_back_exactly(rows, between, ending):
    written = ending.join(between.join(map(repr, row)) for row in rows)
    assert np.array_equal(field(f"mpc.x = [{written}]"), rows)


def test_an_assignment_replaces_its_own_fields_and_no_others():
    many = "".join(f"mpc.v{n} = {n};\n" for n in range(2000))
    code = "mpc.a.b.c = 1; mpc.ab = 2; mpc.a = 3; mpc.d.e = 4; mpc.d = struct;"
    fields, _ = read_fields(many + code, "case.m")
    assert fields.keys() == {"a", "ab", *(f"v{n}" for n in range(2000))}


@pytest.mark.parametrize(
    "code", ["y = mpc.x + 1;", "y = abs(mpc.x);", "mpc.x(:, :) = 0;", "y = mpc.x; y(1, 1) = 0;"]
)
def test_work_on_whole_tables_is_limited_but_an_edit_costs_its_own_size(monkeypatch, code):
    monkeypatch.setattr(limits, "CASE_ENTRIES", 1000)
    table = f"mpc.x = [{'1 ' * 100}];\n"
    assert field(table + "mpc.x(1, 1) = 0;" * 20).sum() == 99
    with pytest.raises(ScenarioError, match=r"line 2: .* the limit of 1,000 entries"):
        field(table + code * 20)
