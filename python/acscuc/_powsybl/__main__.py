"""Prints the network of a file that PowSyBl reads. The engine runs this, and shows the last line of a failure."""

import sys

from acscuc._powsybl import to_json

NO_EXTRA = 3


def main(path: str) -> None:
    try:
        import pypowsybl
    except ImportError:
        sys.exit(NO_EXTRA)
    try:
        text = to_json(pypowsybl.network.load(path))
    except (pypowsybl.PyPowsyblError, ValueError) as error:
        sys.exit(" ".join(str(error).split()))
    sys.stdout.write(text)


if __name__ == "__main__":
    main(sys.argv[1])
