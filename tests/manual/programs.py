"""What the manual's commands start. Each runs in a fork of one process that has made the imports.

So a command starts at once, and yet knows nothing of an earlier one's plug-ins.
"""

import argparse
import gc
import multiprocessing
import os
import runpy
import sys
from pathlib import Path
from types import ModuleType

from .small import Cuts

_REPORTS = "run", "sweep", "studies", "comparison", "policy", "learning", "dynamics"
_PACKAGES = (
    "cli",
    "classroom.game",
    "dynamics",
    "market.learning",
    "market.policy",
    "market.studies",
)

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(
    [
        "pytest",  # Each fork imports the main script again.
        "andes",
        *(f"stabmarket.{name}" for name in _PACKAGES),
        *(f"stabmarket.reports.{name}.report" for name in _REPORTS),
    ]
)


def enter(program, page, folder, log, *arguments):
    gc.freeze()  # Searching the imports for garbage would copy them all.
    os.chdir(folder)
    with log.open("ab") as file:
        for stream in sys.stdout, sys.stderr:
            os.dup2(file.fileno(), stream.fileno())
    program(Cuts(page), *arguments)


def stabmarket(cuts, *words):
    from stabmarket.cli import main

    sys.argv = ["stabmarket", *cuts.command(words)]
    main()


def python(cuts, first, *rest):
    if first == "-m":
        sys.argv, sys.path[:0] = [*rest], [str(Path.cwd())]
        runpy.run_module(rest[0], run_name="__main__", alter_sys=True)
    elif first == "-c":
        cuts.code(rest[0], is_snippet=True)
        exec(rest[0], {"__name__": "__main__"})
    else:
        sys.argv, sys.path[:0] = [first, *rest], [str(Path(first).resolve().parent)]
        cuts.code(Path(first).read_text("utf-8"), is_snippet=False)
        runpy.run_path(first, run_name="__main__")


def python_until_parsed(cuts, *words):
    """Stop as soon as argparse has accepted the options."""
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(*arguments):
        parse(*arguments)
        sys.exit(0)

    argparse.ArgumentParser.parse_args = parse_and_stop
    python(cuts, *words)


def interpreter(cuts, pipe):
    """Run a page's snippets in one namespace, as its reader would."""
    main = sys.modules["__main__"] = ModuleType("__main__")
    sys.path.insert(0, "")
    while request := pipe.recv():
        folder, label, text = request
        os.chdir(folder)
        cuts.code(text, is_snippet=True)
        exec(compile(text, label, "exec"), vars(main))
        sys.stdout.flush()
        pipe.send("done")
