"""The command as a user runs it."""

import os
import subprocess
import sys


def seisgis_command(*arguments, cwd=None, **environment):
    return subprocess.run(
        [sys.executable, "-m", "seisgis", *map(str, arguments)],
        capture_output=True,
        encoding=environment.get("PYTHONIOENCODING", "utf-8"),
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
        cwd=cwd,
        check=False,
    )
