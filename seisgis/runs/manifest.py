"""``run.json``: what went into a run, and what came of it."""

import json
import platform
from pathlib import Path

import seisgis
from seisgis import settings_file
from seisgis.runs import provenance
from seisgis.runs.layout import write_whole
from seisgis.schema import stored
from seisgis.schema.findings import Manifest
from seisgis.settings import Settings
from seisgis.text.dates import timestamp

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def build(settings: Settings, fingerprint: provenance.Fingerprint) -> Manifest:
    """What goes into a run. The stages add what came of it."""
    used = {name: provenance.version_of(name) for name in provenance.LIBRARIES}
    return {
        "format_version": stored.FORMAT_VERSION,
        "created": timestamp(),
        "versions": {
            "seisgis": seisgis.__version__,
            "code": fingerprint.code,
            "python": platform.python_version(),
            **used,
        },
        "settings": settings_file.recorded(settings),
        "checksums": fingerprint.checksums,
        "cases_revision": fingerprint.cases,
        "timings": {},
    }


def _laid_out(node: object, margin: str) -> str:
    """Indented, but with each entry of a list on one line.

    Python's own indenting is several times slower, and a scenario lists thousands of villages.
    """
    inner = margin + " "
    if node and isinstance(node, dict):
        lines = (f"{_encode(str(key))}: {_laid_out(each, inner)}" for key, each in node.items())
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if node and isinstance(node, list):
        return "[" + inner + f",{inner}".join(map(_encode, node)) + margin + "]"
    return _encode(node)


def write(folder: Path, manifest: Manifest) -> None:
    text = _laid_out(manifest, "\n") + "\n"
    # A file name that is not Unicode keeps its bytes as JSON escapes.
    write_whole(folder / stored.MANIFEST, text.encode("utf-8", "backslashreplace"), via=folder)
