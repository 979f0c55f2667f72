"""The course's notebooks run. Their own cells assert what their prose says."""

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT

NOTEBOOKS = sorted((ROOT / "course").glob("*.ipynb"))

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_the_manual_links_to_all_four():
    page = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert [f"(../course/{path.name})" in page for path in NOTEBOOKS] == [True] * 4


@each_notebook
def test_a_notebook_has_exercises_and_answers_and_no_stored_output(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    text = "\n".join(cell.source for cell in notebook.cells)
    assert text.index("## Exercises") < text.index("## Answers")
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_notebook
def test_a_notebook_runs_and_shows_each_figure_once(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        pictures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
        assert pictures == (".plot" in cell.source), cell.source
    assert list(tmp_path.iterdir()) == []
