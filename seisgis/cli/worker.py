"""The app's runs: ``seisgis run`` on a folder's own settings, reporting in lines of JSON."""

import json
import sys
from contextlib import suppress
from pathlib import Path

from seisgis.cli.process import hide_pandas, keep_to, spare_idle_work
from seisgis.errors import explained, messages


def _report(**said: object) -> None:
    with suppress(OSError):  # if the app has gone, the run may as well finish
        print(json.dumps(said), flush=True)


def main(folder: Path, *, if_changed: bool = False) -> None:
    spare_idle_work()
    try:
        hide_pandas()
        from seisgis import job, settings_file
        from seisgis.runs.layout import SETTINGS
        from seisgis.runs.scheduled import NothingChanged

        settings = settings_file.load(folder / SETTINGS, out=folder)
        keep_to(settings.workers)
        try:
            outcome = job.run(
                settings, if_changed=if_changed, on_step=lambda step: _report(step=step)
            )
        except NothingChanged:
            return _report(unchanged=True)
    except Exception as fault:
        error = explained(fault)
        _report(code=error.code, error=messages(error))
    else:
        _report(notices=[messages(notice) for notice in outcome.notices])


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):  # Ctrl+C in the app's window reaches its runs too
        main(Path(sys.argv[1]), if_changed="--if-changed" in sys.argv[2:])
