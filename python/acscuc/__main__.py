"""The acscuc command, with the HiGHS that pip has installed."""

import os
import signal
import subprocess
import sys

from acscuc._engine import environment, program


def main() -> None:
    command = [program(), *sys.argv[1:]]
    if os.name == "posix":
        os.execve(command[0], command, environment())
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the engine gets Ctrl-C itself
    sys.exit(subprocess.run(command, env=environment(), check=False).returncode)


if __name__ == "__main__":
    main()
