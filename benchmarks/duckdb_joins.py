"""The baseline's joins in DuckDB spatial, as a peer: no formulas, ranking or validation.

python benchmarks/duckdb_joins.py IN.parquet OUT.parquet --villages FILE --faults FILE
"""

import argparse
from importlib.resources import files

import duckdb
from geopandas_baseline import list_faults, read_faults, read_villages

JOINS = """
COPY (
    WITH centred AS (SELECT *, ST_Centroid(geometry) AS centre FROM read_parquet($input))
    SELECT centred.* EXCLUDE (centre), ST_Area(centred.geometry) AS area, VILLCODE, TOWNCODE,
           ST_Distance(centre, first.shape) / 1000 AS fault_km_0,
           ST_Distance(centre, second.shape) / 1000 AS fault_km_1,
           ST_Distance(centre, third.shape) / 1000 AS fault_km_2
    FROM centred
    LEFT JOIN villages ON ST_Intersects(villages.shape, centre)
    LEFT JOIN listing USING (TOWNCODE)
    LEFT JOIN faults AS first ON first.fault = slot_0
    LEFT JOIN faults AS second ON second.fault = slot_1
    LEFT JOIN faults AS third ON third.fault = slot_2
) TO $output (FORMAT parquet)
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("input", help="footprints in EPSG:3826")
    parser.add_argument("output")
    parser.add_argument("--villages", required=True)
    parser.add_argument("--faults", required=True)
    args = parser.parse_args()

    villages, faults = read_villages(args.villages), read_faults(args.faults)
    listing = list_faults(villages, faults).pivot(index="TOWNCODE", columns="slot", values="fault")

    database = duckdb.connect(config={"autoinstall_known_extensions": False})
    extension = f"extensions/v{duckdb.__version__}/spatial.duckdb_extension"
    database.load_extension(str(files("duckdb_extension_spatial") / extension))
    database.register("listing", listing.add_prefix("slot_").reset_index())
    shapes = {"villages": villages, "faults": faults.rename_axis("fault").reset_index()}
    for name, frame in shapes.items():
        database.register("frame", frame.to_wkb())
        database.sql(
            f"CREATE TABLE {name} AS "
            "SELECT * EXCLUDE (geometry), ST_GeomFromWKB(geometry) AS shape FROM frame"
        )
    database.execute(JOINS, {"input": args.input, "output": args.output})


if __name__ == "__main__":
    main()
