"""A damaged file is read or refused with a message, and never ends in a traceback."""

import random
import re
from contextlib import suppress

import pytest

from seisgis.errors import SeisgisError
from tests.inventory.formats import test_dxf, test_exports, test_osm
from tests.inventory.reading import csv_text, read

ROUNDS = 30
GML = """<c xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><b gml:id="b1">
<層數>3</層數><g><gml:Point srsName="EPSG:3826"><gml:pos>305000 2770000</gml:pos></gml:Point></g>
</b></gml:featureMember></c>"""
SAMPLES = {
    "a.osm": test_osm.xml(),
    "a.json": test_osm.overpass(),
    "a.pbf": test_osm.pbf(),
    "a.dxf": test_dxf.SHEET.encode(),
    "a.xls": test_exports.PAGE.encode(),
    "a.kml": test_exports.MY_MAPS.encode(),
    "a.gml": GML.encode(),
    "a.csv": csv_text(quoting=1).encode(),
    "arcs.csv": csv_text([["wkt"], [test_exports.ARCS.replace("\n", "")]]).encode(),
    "hex.csv": (test_exports.TYPED / "curve-hex.csv").read_bytes(),
}
ODD = [b"", b"0", b"-1", b"nan", b"1e999", b"9" * 30, b"null", b"[]", b"{}", b'"', b"<![", b"\xff"]


def damaged(content, chance):
    """Most changes swap whole words, so that the file gets past its syntax check."""
    words = re.findall(rb"[\w.]+|.", content, re.S)
    whole = [at for at, word in enumerate(words) if word[:1].isalnum()]
    for _ in range(chance.randint(1, 3)):
        at = chance.choice(whole) if chance.random() < 0.8 else chance.randrange(len(words))
        word, cut = words[at], chance.randrange(len(words[at]) or 1)
        changed = word[:cut] + b"%x" % chance.randrange(16) + word[cut + 1 :]
        words[at] = chance.choice([chance.choice(ODD), words[chance.choice(whole)], changed])
    return b"".join(words)


@pytest.mark.parametrize("name", SAMPLES)
def test_damage(tmp_path, name):
    (tmp_path / name).write_bytes(SAMPLES[name])
    assert len(read(tmp_path / name).rows)
    for seed in range(2 if name == "a.pbf" else ROUNDS):  # GDAL is slow to open one
        (tmp_path / name).write_bytes(damaged(SAMPLES[name], random.Random(seed)))
        with suppress(SeisgisError):
            read(tmp_path / name)
