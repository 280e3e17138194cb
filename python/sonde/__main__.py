"""The `sonde` command."""

import os
import subprocess
import sys

from sonde import _java
from sonde._errors import SondeError


def main() -> int:
    try:
        command = _java.command(sys.argv[1:], terminal=_java.is_terminal(sys.stderr))
    except SondeError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())
