"""A function for each command. Keyword options are the command's flags, with _ for -."""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from acscuc import _cases, _engine
from acscuc._cases import Case
from acscuc._errors import InputError, Interrupted
from acscuc._result import Result

Study = str | os.PathLike[str] | Mapping[str, Any]


def schedule(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Schedules a day so that the grid holds in AC after every outage.

    `case` is a path, a PYPOWER dictionary, or a pandapower or PowSyBl network. `study` is a path, or the keys
    of a study as a dictionary. `example` names a built-in one, and `progress=True` shows the rounds.
    """
    return _solve([], case, study, options)


def pf(case: Case, **options: Any) -> Result:
    """Solves a case's power flow."""
    return _solve(["pf"], case, None, options)


def outages(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Checks a case as it stands against every outage. It needs no costs."""
    return _solve(["outages"], case, study, options)


def opf(case: Case, **options: Any) -> Result:
    """Solves one AC optimal power flow."""
    return _solve(["opf"], case, None, options)


def uc(case: str | os.PathLike[str], **options: Any) -> Result:
    """Commits the units of a PGLib-UC instance."""
    return _solve(["uc"], case, None, options)


def verify(
    result: Result | str | os.PathLike[str], case: Case | None = None, study: Study | None = None, **options: Any
) -> Result:
    """Checks a schedule, ours or another tool's."""
    with _folder() as folder:
        return _solve(["verify", os.path.abspath(_saved(result, folder))], case, study, options)


def validate(**options: Any) -> Result:
    """Sets the built-in RTS studies beside the published figures."""
    return _solve(["validate"], None, None, options)


def clear(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Clears a market with stochastic security."""
    return _solve(["clear"], case, study, options)


def areas(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Clears several areas together."""
    return _solve(["areas"], case, study, options)


def coordinate(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Relieves congestion among producers that commit their own units."""
    return _solve(["coordinate"], case, study, options)


def offer(case: Case | None = None, study: Study | None = None, **options: Any) -> Result:
    """Works out what one unit should sell, and when it should run."""
    return _solve(["offer"], case, study, options)


def init(case: str | os.PathLike[str], **options: Any) -> str:
    """Returns a commented study of a case file. For one with no costs it also writes the unit table to fill in."""
    return _engine.run(["init", *_engine.flags({"case": case} | options)])


def worker(nats: str, *, progress: bool = False, **options: Any) -> None:
    """Solves slaves for other machines until its time limit or Ctrl-C."""
    _engine.run(["worker", *_engine.flags({"nats": nats} | options)], progress=progress)


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="acscuc-") as name:
        yield Path(name)


def _saved(result: Any, folder: Path, name: str = "result") -> Any:
    if not isinstance(result, Result):
        return result
    path = folder / f"{name}.json"
    path.write_text(json.dumps(result.data), encoding="utf-8")
    return path


def _plain(value: Any) -> Any:
    """Turns arrays, series, paths and dates into what JSON has."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _solve(command: list[str], case: Case | None, study: Study | None, options: dict[str, Any]) -> Result:
    progress, given = options.pop("progress", False), ""
    with _folder() as folder:
        options = {name: _saved(value, folder, name) for name, value in options.items()}
        path, origins = (None, {}) if case is None else _cases.write(case, folder)
        if isinstance(study, Mapping):
            try:
                given = json.dumps({**study, **({"case": path} if path else {})}, default=_plain, allow_nan=False)
            except (TypeError, ValueError) as error:
                raise InputError(f"the study cannot be written as JSON: {error}") from error
            path, study = None, "-"
        arguments = [*command, "--json", *_engine.flags({"case": path, "study": study} | options)]
        try:
            return Result(json.loads(_engine.run(arguments, given=given, progress=progress)), origins)
        except Interrupted as interrupt:
            interrupt.result = interrupt.result and Result(interrupt.result.data, origins)
            raise
