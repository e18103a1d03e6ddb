"""Runs a command in the test bed's namespaces."""

import os
import sys

from . import namespaces


def main(command: list[str]) -> int:
    if not command:
        print("usage: python3 -m testbed COMMAND [ARGUMENT...]", file=sys.stderr)
        return os.EX_USAGE
    try:
        namespaces.execute(command)
    except namespaces.Unavailable as error:
        print(error, file=sys.stderr)
        return os.EX_UNAVAILABLE


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
