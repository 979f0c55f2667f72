"""Imports run one way, and the verifier stands apart."""

import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name

import pytest

from support import ROOT

MAY_IMPORT = {
    "scenarios": set(),
    "reports": set(),
    "clearing": {"scenarios"},
    "agents": {"clearing", "scenarios"},
    "market": {"agents", "clearing", "scenarios", "reports"},
    "dynamics": {"market", "agents", "clearing", "scenarios", "reports"},
    "classroom": {"market", "agents", "clearing", "scenarios", "reports"},
    "cli": {"classroom", "dynamics", "market", "agents", "clearing", "scenarios", "reports"},
}


def imported_by(folder):
    """The project's modules that the files in a folder import, without the `stabmarket.`."""
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(["stabmarket", *path.relative_to(ROOT).parent.parts])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                modules |= {f"{module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
    return {m.removeprefix("stabmarket.") for m in modules if m.startswith("stabmarket.")}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    assert {module.split(".")[0] for module in imported_by(folder)} <= MAY_IMPORT[folder] | {folder}


def test_the_verifier_shares_no_code_with_the_model():
    modules = imported_by("clearing/verifier")
    assert modules
    assert all(module.startswith(("scenarios.", "clearing.verifier.")) for module in modules)


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent for folder in MAY_IMPORT for path in (ROOT / folder).rglob("__init__.py")]
    names = {".".join(["stabmarket", *path.relative_to(ROOT).parts]) for path in [ROOT, *found]}
    assert set(listed) == names


def test_a_run_loads_no_solver_plug_in_of_pyomo():
    program = (
        "import sys, stabmarket\n"
        "stabmarket.run(stabmarket.load('three_bus', {'time.intervals': 1}))\n"
        "sys.exit('pyomo.environ' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
