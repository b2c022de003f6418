"""AC-secure unit commitment. Each function runs one command of the acscuc engine."""

from acscuc._commands import (
    areas,
    clear,
    coordinate,
    init,
    offer,
    opf,
    outages,
    pf,
    schedule,
    uc,
    validate,
    verify,
    worker,
)
from acscuc._errors import Error, InputError, Interrupted, SolverError
from acscuc._result import Result

__all__ = [
    "Error",
    "InputError",
    "Interrupted",
    "Result",
    "SolverError",
    "areas",
    "clear",
    "coordinate",
    "init",
    "offer",
    "opf",
    "outages",
    "pf",
    "schedule",
    "uc",
    "validate",
    "verify",
    "worker",
]
