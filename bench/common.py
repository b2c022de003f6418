"""What the benchmarks share: paths, a timed run and a plain table."""

import json
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "bin" / "acscuc"
CASES = ROOT / "cases"

# The environment that holds our program and the peers' libraries to one thread.
ONE_THREAD = {"GOMAXPROCS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def find_case(name: str) -> Path:
    """A file, or else the public case of that name."""
    for path in (Path(name), CASES / "matpower" / name, CASES / "pglib-opf" / name):
        if path.is_file():
            return path
    raise SystemExit(f"{name} is no file and no public case; `make cases` gets those")


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    result: dict[str, Any]


def schedule(flags: list[str], binary: Path = BINARY) -> Run:
    began = time.perf_counter()
    command = [str(binary), *flags, "--json", "--quiet"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    if not output:
        raise SystemExit(f"{' '.join(command)} failed")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Run(time.perf_counter() - began, cpu_seconds, usage.ru_maxrss / 1024, json.loads(output))


class Table:
    """A Markdown table that is printed row by row, as the results come in."""

    def __init__(self, headings: Sequence[str], first_width: int) -> None:
        self.widths = [first_width, *(max(len(heading), 7) for heading in headings[1:])]
        self.row(headings)
        self.row(["-" * first_width, *("-" * (width - 1) + ":" for width in self.widths[1:])])

    def row(self, cells: Sequence[str]) -> None:
        rest = (cell.rjust(width) for cell, width in zip(cells[1:], self.widths[1:], strict=True))
        print("|", " | ".join([cells[0].ljust(self.widths[0]), *rest]), "|", flush=True)
