"""``run.json``: what went into a run, and what came of it."""

import json
import platform
import sys
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import seisgis
from seisgis.runs import provenance
from seisgis.runs.layout import write_whole
from seisgis.schema import stored
from seisgis.schema.stored import Manifest
from seisgis.settings import Settings

_LIBRARIES = ("numpy", "pyarrow", "shapely", "pyproj", "pyogrio", "rasterio", "geopandas", "dask")


def build(
    settings: Settings,
    files: Iterable[Path],
    findings: Mapping[str, Any],
    timings: Mapping[str, float],
    early: provenance.Fingerprint,
) -> Manifest:
    """The manifest of a run that read these files. `early` is the fingerprint from its start."""
    fingerprint = provenance.completed(early, settings, files)
    used = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {
        "format_version": stored.FORMAT_VERSION,
        "created": datetime.now().astimezone().isoformat(timespec="seconds"),
        "versions": {
            "seisgis": seisgis.__version__,
            "code": fingerprint.code,
            "python": platform.python_version(),
            **used,
        },
        "settings": provenance.recorded(settings),
        "checksums": fingerprint.checksums,
        "timings": {step: round(seconds, 3) for step, seconds in timings.items()},
        **findings,
    }


def write(folder: Path, manifest: Manifest) -> None:
    text = json.dumps(manifest, ensure_ascii=False, indent=1, allow_nan=False) + "\n"
    # A file name that is not Unicode keeps its bytes as JSON escapes.
    write_whole(folder / stored.MANIFEST, text.encode("utf-8", "backslashreplace"), via=folder)
