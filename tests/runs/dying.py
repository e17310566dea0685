"""Kill a real process before each change that a run makes to the disk, one process for each.

    python -m tests.runs.dying RESULTS COPIES

Each works on its own copy of RESULTS, named COPIES/<step>, until one lives to the end.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

from tests.runs.drafts import run

CHANGES = {"os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.utime", "os.chmod"}


def die_at(step):
    counted = itertools.count()

    def hook(event, arguments):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (writes or event in CHANGES) and next(counted) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(hook)


def main(results, copies):
    run(results.with_name("warm-up"), "so that no child repeats the imports", inventory=results)
    for step in itertools.count():
        out = shutil.copytree(results, copies / str(step))
        if not (child := os.fork()):
            die_at(step)
            run(out, "new", keep_runs=1, inventory=out / "city.csv")
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            return status
    return None


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
