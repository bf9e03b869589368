"""The `hpdpg` command."""

import signal
import sys
from pathlib import Path

from . import _native
from ._job import Listener


def main() -> int:
    """Does what the command line asks for, and returns the exit status."""
    # The commands handle Ctrl-C themselves, as in the compiled program.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    script = Path(sys.argv[0]).absolute()
    is_launcher = script.is_file() and script.name == "hpdpg"
    again = [sys.executable, str(script)] if is_launcher else [sys.executable, "-m", "hpdpg"]
    return _native.main(Listener(), again, ["hpdpg", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
