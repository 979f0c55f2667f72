"""The project as users get it: built, installed elsewhere, and run from outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = [
    pytest.mark.system,
    pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout"),
]


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    """Built from the source archive of the tracked files, so that a file left out would show."""
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    python("-m", "build", cwd=folder)
    return str(next((folder / "dist").glob("*.whl")))


@pytest.mark.parametrize("source", [wheel, lambda _: f"git+{ROOT.as_uri()}"], ids=["wheel", "git"])
def test_an_installed_copy_runs_the_main_job(source, tmp_path):
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-deps", "--target", site, source(tmp_path / "source"))
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "stabmarket"}

    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in python("-c", "import stabmarket.cli as c; print(c.__file__)", **there)
    short = ["--set", "time.intervals=1", "--set", "time.lookahead_hours=2"]
    python(site / "bin" / "stabmarket", "run", "ieee39", *short, "--out", "run", **there)
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["faults"] == []
    assert "SG9" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
