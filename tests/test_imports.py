"""The rules on imports that the layer contract in pyproject.toml cannot state."""

import subprocess
import sys

import grimp

HEAVY = {"dask", "folium", "geopandas", "numpy", "pandas", "pyarrow", "pydantic", "shapely"}


def test_the_formulas_need_only_numpy():
    graph = grimp.build_graph("seisgis", include_external_packages=True, cache_dir=None)
    formulas = graph.find_descendants("seisgis.methods")
    imported = {name for each in formulas for name in graph.find_modules_directly_imported_by(each)}
    assert imported - formulas - {"seisgis.methods"} - sys.stdlib_module_names == {"numpy"}


def test_the_command_starts_without_the_heavy_libraries():
    script = "import sys, seisgis.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], encoding="ascii").split()
    assert "typer" in loaded
    assert not HEAVY.intersection(loaded)
