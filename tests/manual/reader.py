"""Follows a page as its reader would.

The page becomes one Bash script, so quoting, variables and `cd` are the shell's own. In it,
`stabmarket`, `python` and the like are functions that hand their words to a `Reader`, and wait.
Any exit code but 0 fails the page, unless the line ends in a comment `# exits with N`.
"""

import re
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from . import programs
from .pages import blocks

TOOLS = "cat", "cp", "grep", "head", "ls", "mkdir", "mv", "rm", "sed", "tail"
"""The only other programs that a page can start."""

PATIENCE_S = 600
HOST = "127.0.0.1"

_PREAMBLE = r"""
set -euo pipefail
hand_over() {{ printf '%s\0' "$PWD" "${{expected:-0}}" $# "$@" >&{line}; read -r <&{line}; }}
"""


class Failed(AssertionError):
    """A step of a page went wrong."""


class Reader(ExitStack):
    def __init__(self, folder, scratch, *, not_run=None):
        """`not_run` maps the first words of a command to a check that takes its place."""
        super().__init__()
        self._folder, self._scratch = folder, scratch
        self._not_run = not_run or {}
        self._log = scratch / "log"
        self._interpreter, self._dask_port = None, _free_port()

    def follow(self, text, label):
        self._page, self._blocks, self._label = text, blocks(text), label
        for tool in TOOLS:
            (self._scratch / tool).symlink_to(shutil.which(tool))
        ours, theirs = map(self.enter_context, socket.socketpair())
        with theirs, self._log.open("ab") as log:
            shell = subprocess.Popen(
                [shutil.which("bash"), "-c", self._script(theirs.fileno())],
                cwd=self._folder,
                env={"PATH": str(self._scratch)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
            )
        self.callback(shell.wait)
        self.callback(shell.kill)
        for self._folder, expected, words in _requests(ours):
            self._step(words, expected)
            ours.sendall(b"\n")
        self._require(shell.wait() == 0, "the shell stopped")

    @property
    def output(self):
        return self._log.read_text("utf-8", "replace")

    def run(self, program, *words, folder=None):
        """The exit code of one of `programs`."""
        process = self._start(program, *words, folder=folder)
        process.join(PATIENCE_S)
        return process.exitcode

    def _script(self, line):
        names = {"stabmarket", "python", "dask", *(start.split()[0] for start in self._not_run)}
        parts = [_PREAMBLE.format(line=line)]
        parts += [f'{name}() {{ hand_over {name} "$@"; }}' for name in names]
        for number, block in enumerate(self._blocks):
            if block.file or block.is_run:
                parts.append(f"hand_over block {number}")
            if block.is_run and block.language == "sh":
                text = block.text.replace("\\\n", "").replace(".venv/bin/", "")
                parts.append(re.sub(r"(?m)^.*# exits with (\d+)", r"expected=\1 \g<0>", text))
        return "\n".join(parts)

    def _step(self, words, expected):
        if words[0] == "block":
            self._enter(self._blocks[int(words[1])])
            return
        command = " ".join(words)
        with self._log.open("a", encoding="utf-8") as log:
            print("$", command, file=log)
        checks = [check for start, check in self._not_run.items() if command.startswith(start)]
        if checks:
            self._require(checks[0](self, words), f"`{command}` is not valid")
        elif words[0] == "dask":
            self._dask(*words[1:])
        elif words[:2] == ["stabmarket", "serve"]:
            self._serve(*words[1:])
        else:
            code = self.run(getattr(programs, words[0]), *self._on_our_cluster(words[1:]))
            self._require(code == expected, f"`{command}` exited with {code}, not {expected}")

    def _enter(self, block):
        self._place = f"{self._label}, block at line {block.line}"
        if block.file:
            path = self._folder / block.file
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            self._snippet("\n" * block.line + block.text)  # So a traceback has the page's lines.

    def _snippet(self, text):
        if not self._interpreter:
            self._interpreter, theirs = map(self.enter_context, programs.FORKS.Pipe())
            with theirs:
                self._process = self._start(programs.interpreter, theirs)
        self._interpreter.send((self._folder, self._label, text))
        self._require(self._interpreter.poll(PATIENCE_S), "the snippet did not end")
        with suppress(EOFError):
            self._interpreter.recv()
            return
        self._process.join()
        self._require(False, "the snippet failed")

    def _serve(self, *words):
        port = _free_port()
        quiet = (word for word in words if word != "--open")
        server = self._start(programs.stabmarket, *quiet, "--host", HOST, "--port", port)
        self._await(server, port)
        with build_opener(ProxyHandler({})).open(f"http://{HOST}:{port}", timeout=PATIENCE_S) as r:
            self._require(b"stabmarket" in r.read(), "the server gave some other page")
        _stop(server)

    def _dask(self, role, *words):
        """It has a terminal of its own, and so runs until the page ends."""
        own = ["--port", self._dask_port] if role == "scheduler" else ["--no-nanny"]
        own += ["--nthreads", "1"] * (role == "worker")
        own += ["--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"]
        words = role, *self._on_our_cluster(words), *own
        self._await(self._start(programs.python, "-m", "dask", *words), self._dask_port)

    def _on_our_cluster(self, words):
        ours = f"tcp://{HOST}:{self._dask_port}"
        return [re.sub(r"tcp://\S+", ours, word) for word in words]

    def _start(self, program, *arguments, folder=None):
        setting = program, self._page, folder or self._folder, self._log
        process = programs.FORKS.Process(target=programs.enter, args=(*setting, *arguments))
        process.start()
        self.callback(_stop, process)
        return process

    def _await(self, server, port):
        deadline = time.monotonic() + PATIENCE_S
        while server.is_alive() and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((HOST, port)):
                return
            time.sleep(0.2)
        self._require(False, "the server did not start")

    def _require(self, condition, cause):
        if not condition:
            last_lines = "\n".join(self.output.splitlines()[-20:])
            raise Failed(f"{self._place}: {cause}\n{last_lines}")


def _requests(line):
    """The folder, the expected exit code and the words of each command that the shell reaches."""

    def fields():
        rest = b""
        while received := line.recv(4096):
            *whole, rest = (rest + received).split(b"\0")
            yield from (field.decode() for field in whole)

    for folder in (stream := fields()):
        expected, count = int(next(stream)), int(next(stream))
        yield Path(folder), expected, [next(stream) for _ in range(count)]


def _free_port():
    with socket.create_server((HOST, 0)) as listener:
        return str(listener.getsockname()[1])


def _stop(process):
    process.kill()
    process.join()
