"""The `ggd` command."""

import sys

from ggd import _native


def main() -> None:
    """Runs the command on this process's arguments, and exits with its status."""
    sys.exit(_native.main(["ggd", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
