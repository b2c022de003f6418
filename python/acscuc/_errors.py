from acscuc._result import Result


class Error(Exception):
    """The base of acscuc's errors. An insecure or infeasible day is a status, and no error."""


class InputError(Error, ValueError):
    """A fault in the input or the options. The message says where and why."""


class SolverError(Error, RuntimeError):
    """The engine or one of its solvers failed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. `result` is the best so far, or None."""

    def __init__(self, result: Result | None) -> None:
        super().__init__()
        self.result = result
