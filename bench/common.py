"""What the benchmarks share: paths and a plain table."""

from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "bin" / "acscuc"
CASES = ROOT / "cases"

# The environment that holds our program and the peers' libraries to one thread.
ONE_THREAD = {"GOMAXPROCS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Table:
    """A Markdown table that is printed row by row, as the results come in."""

    def __init__(self, headings: Sequence[str], first_width: int) -> None:
        self.widths = [first_width, *(max(len(heading), 7) for heading in headings[1:])]
        self.row(headings)
        self.row(["-" * first_width, *("-" * (width - 1) + ":" for width in self.widths[1:])])

    def row(self, cells: Sequence[str]) -> None:
        rest = (cell.rjust(width) for cell, width in zip(cells[1:], self.widths[1:], strict=True))
        print("|", " | ".join([cells[0].ljust(self.widths[0]), *rest]), "|", flush=True)
