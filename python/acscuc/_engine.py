"""Runs the engine as a process of its own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from acscuc._errors import InputError, Interrupted, SolverError
from acscuc._result import Result

_ANSWERED = (0, 3, 4)
_BAD_INPUT = 2


def program() -> str:
    packaged = Path(__file__).with_name("engine") / ("acscuc.exe" if os.name == "nt" else "acscuc")
    return os.environ.get("ACSCUC_ENGINE") or str(packaged)


def environment() -> dict[str, str]:
    own = {"ACSCUC_POWSYBL": sys.executable} | dict(os.environ)
    if (highs := find_spec("highsbox")) and highs.origin and not own.get("ACSCUC_HIGHS"):
        own["ACSCUC_HIGHS"] = str(Path(highs.origin).with_name("highs_dist") / ("bin" if os.name == "nt" else "lib"))
    return own


def flags(options: Mapping[str, Any]) -> list[str]:
    """Turns time_limit=90 into --time-limit=90s, and so on."""
    words = []
    for name, value in options.items():
        if isinstance(value, timedelta):
            value = value.total_seconds()
        if isinstance(value, bool):
            value = str(value).lower()
        elif isinstance(value, list | tuple):
            value = ",".join(map(str, value))
        elif name == "time_limit" and isinstance(value, int | float):
            value = f"{value:f}s"
        if value is not None:
            words.append(f"--{name.replace('_', '-')}={value}")
    return words


def run(arguments: list[str], *, given: str = "", progress: bool = False) -> str:
    """Returns the engine's standard output. `given` is its standard input."""
    with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as stdout:
        stdin.write(given.encode())
        stdin.seek(0)
        try:
            # In a group of its own, the engine hears a Ctrl-C once, from us. Twice would end it with no answer.
            process = subprocess.Popen(
                [program(), *arguments],
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.PIPE,
                env=environment(),
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise SolverError(f"the engine cannot be started: {error}") from error
        said, interrupted = _follow(process, progress)
        stdout.seek(0)
        answer = stdout.read().decode()
    if interrupted:
        raise Interrupted(Result(json.loads(answer)) if answer.startswith("{") else None)
    if process.returncode in _ANSWERED or (answer and "acscuc: " not in said):
        return answer
    cause = ("\n" + said).rpartition("\nacscuc: ")[2].strip() or f"the engine ended with code {process.returncode}"
    raise InputError(cause) if process.returncode == _BAD_INPUT and "acscuc: " in said else SolverError(cause)


def _follow(process: "subprocess.Popen[str]", progress: bool) -> tuple[str, bool]:
    said: list[str] = []

    def listen() -> None:
        for line in process.stderr or ():
            said.append(line)
            if progress:
                sys.stderr.write(line)
        process.wait()

    interrupted = False
    with process:
        try:
            try:
                listen()
            except KeyboardInterrupt:
                interrupted = True
                process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
                listen()
        finally:
            process.kill()
    return "".join(said), interrupted
