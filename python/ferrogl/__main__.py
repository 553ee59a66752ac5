"""The `ferrogl` command."""

import os
import sys
from pathlib import Path


def main() -> None:
    command = Path(__file__).resolve().parent / "bin" / "ferrogl"
    os.execv(command, [str(command), *sys.argv[1:]])


if __name__ == "__main__":
    main()
