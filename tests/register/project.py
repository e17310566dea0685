"""A small invented city with a register, driven in-process."""

import csv
from datetime import date

import pyarrow.parquet as pq

from seisgis import job, settings_file
from seisgis.cases import register, store
from seisgis.cases.events import checked, typed

HEADER = "id,address,lon,lat,structure,storeys,year_built,use,ownership,floor_area_m2,hazard_tag"


def building(n, id=None, *, tag="", use="residential", year=None, door=None):
    town, lon = ("大安區", 121.54) if n < 6 else ("中山區", 121.53)
    place = f"臺北市{town}虛構路{door or n + 1}號,{lon + n / 2000:.4f},{25.03 if n < 6 else 25.06}"
    facts = f"rc,{4 + n % 9},{year or 1968 + 3 * n},{use},{'public' if n == 2 else 'private'},3000"
    return f"{f'A{n}' if id is None else id},{place},{facts},{tag}"


def city(count=10):
    return [building(n) for n in range(count)]


def write(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def run(out, lines=None, *, scheduled=False, **options):
    """Screen these rows, or the last ones again. Gives the results by id."""
    inventory = out.parent / f"{out.name}.csv"
    if lines is not None:
        write(inventory, HEADER, *lines)
    given = {"inventory": inventory, "no_publish": True, "lang": "en", "workers": 1} | options
    job.run(settings_file.load(None, out=out, **given), scheduled=scheduled)
    return results(out)


def results(out):
    return {row["id"]: row for row in pq.read_table(out / "latest/buildings.parquet").to_pylist()}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def add(out, id, event, on="2025-03-01", value=None, **more):
    return register.add(out, [typed(id, event, on=on, value=value, **more)])


def seed(out, events):
    """Straight into the store, for histories that need no buildings."""
    with store.writing(out) as db:
        db.executemany("INSERT OR IGNORE INTO places (id) VALUES (?)", [[e.id] for e in events])
        return store.append(db, map(checked, events), "add")


def states(out, on=None):
    found = register.states(out, on and date.fromisoformat(on)).to_pylist()
    return {s["id"]: (s["is_open"], s["step"], s["due"] and str(s["due"])) for s in found}
