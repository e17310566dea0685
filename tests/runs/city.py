"""A small invented inventory with no ids, and the real command to screen it."""

import json
import sys

HEADER = "name,lon,lat,structure,storeys,year_built,use"


def rows(count=12):
    return [
        f"虛構{n}館,{121.54 + n / 2000:.4f},25.03,rc,{3 + n % 9},{1968 + 4 * (n % 12)},residential"
        for n in range(count)
    ]


def write_inventory(path, lines):
    path.write_text("\n".join([HEADER, *lines]) + "\n", encoding="utf-8")


def write_settings(folder, extra=""):
    write_inventory(folder / "city.csv", rows())
    text = f'inventory = "city.csv"\nout = "results"\nlang = "en"\nno_publish = true\n{extra}'
    (folder / "city.toml").write_text(text, encoding="utf-8")
    return folder / "city.toml"


def command(*arguments):
    return [sys.executable, "-m", "seisgis", *map(str, arguments)]


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
