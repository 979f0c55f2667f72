"""Runs a sample of the tests in a new environment, with each dependency at its declared floor."""

import subprocess
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

SAMPLE = [
    "cli/test_commands.py::test_new_check_run_and_verify",
    "cli/test_machines.py",
    "cli/test_sweep.py::test_a_bare_sweep_varies_wind_and_draws_its_report",
    "clearing/test_numerics.py::test_a_prices_bounds_at_a_wide_gap_hold_the_exact_price",
    "market/test_brute_force.py::test_seven_buses[seven_bus_soc-highs]",
    "scenarios/test_workbooks.py",
    "stored/test_stored_formats.py",
]
"""Between them they use every dependency, and no extra."""


def floors() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        builder = venv.EnvBuilder(with_pip=True)
        builder.create(folder)
        python = builder.ensure_directories(folder).env_exe
        install = ["pip", "install", "--quiet", "--editable", ROOT, "pytest", *floors()]
        for command in install, ["pytest", "--quiet", *(f"tests/{test}" for test in SAMPLE)]:
            subprocess.run([python, "-m", *command], cwd=ROOT, check=True)
