"""Reading files in tests, and one invented inventory to save in every way."""

import csv
import io
import tempfile
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pytest
import shapely

from seisgis.errors import SeisgisError, message
from seisgis.inventory.read.cleaning import read_part
from seisgis.inventory.read.sources import Sources, from_frame, open_sources
from seisgis.schema import flags, problems
from seisgis.settings import Settings

HEADER = [
    "建物編號",
    "構造種類",
    "地上層數",
    "竣工日期",
    "主要用途",
    "總樓地板面積",
    "經度",
    "緯度",
]
CELLS = [
    ["007", "鋼筋混凝土造", "12", "0840622", "集合住宅", "1234.5", "121.5101", "25.0401"],
    ["甲-2", "加強磚造", "3", "0660100", "住商用", "250", "121.5202", "25.0502"],
    ["A3", "木造", "1", "", "", "", "121.5303", "25.0603"],
]
FACTS = {
    "id": ["007", "甲-2", "A3"],
    "structure": ["rc", "confined_brick", "wood"],
    "storeys": [12, 3, 1],
    "year_built": [1995, 1977, None],
    "use": ["residential", "mixed", None],
    "floor_area_m2": [1234.5, 250, None],
}
POSITIONS = {"x": [121.5101, 121.5202, 121.5303], "y": [25.0401, 25.0502, 25.0603]}


@dataclass
class Read:
    rows: pa.Table
    problems: pa.Table
    sources: Sources

    def __getitem__(self, name):
        return self.rows[name].to_pylist()

    def columns(self, names):
        return {name: self[name] for name in names}

    @property
    def codes(self):
        return [key.rpartition(".")[2] for key in self.problems["key"].to_pylist()]

    @property
    def flags(self):
        return [flags.names(bits) for bits in self["flag_bits"]]

    @property
    def about(self):
        return self.sources.findings["inputs"][0]


def read(*inputs, role="inventory", **settings):
    """Read files or a frame whole, and check that no row is lost and every problem has words."""
    settings = Settings(**settings)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        if isinstance(inputs[0], Path):
            sources = open_sources(inputs, settings, Path(work), role=role)
        else:
            sources = from_frame(inputs[0], settings, Path(work))
        tables, found = [pa.table({})], [sources.problems]
        for part in sources.parts:
            rows, part_problems = read_part(part, settings)
            assert len(rows) + part_problems["severity"].to_pylist().count("rejected") == part.rows
            tables.append(pa.table({name: _plain(rows[name]) for name in rows.column_names}))
            found.append(part_problems)
    found = problems.combine(found)
    assert len(problems.worded(found, "zh-TW")) == len(problems.worded(found, "en")) == len(found)
    return Read(pa.concat_tables(tables, promote_options="default"), found, sources)


def _plain(column):
    return column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column


def refusal(*inputs, **settings):
    """The message with which the inputs are refused."""
    with pytest.raises(SeisgisError) as caught:
        read(*inputs, **settings)
    assert message(caught.value, "zh-TW")
    return str(caught.value)


def csv_text(rows=(HEADER, *CELLS), **dialect):
    text = io.StringIO()
    csv.writer(text, **({"lineterminator": "\n"} | dialect)).writerows(rows)
    return text.getvalue()


def saved(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def footprints(header=HEADER):
    """The inventory with squares in place of its coordinates."""
    columns = {name: [row[i] or None for row in CELLS] for i, name in enumerate(header[:6])}
    squares = [shapely.box(x, 2770000, x + 10, 2770010) for x in (305000, 305020, 305040)]
    return gpd.GeoDataFrame(columns, geometry=squares, crs="EPSG:3826")
