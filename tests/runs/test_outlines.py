import geopandas as gpd
import pandas as pd
import shapely

import seisgis


def test_a_point_that_jumps_between_the_arms_of_a_u_is_no_change(tmp_path):
    def screened(wider_arm, east_of_second):
        shapes = []
        for west in (305000, 305100 + east_of_second):
            court = shapely.box(west + 10 + wider_arm, 2770005, west + 20 + wider_arm, 2770030)
            shapes.append(shapely.box(west, 2770000, west + 30, 2770030) - court)
        return gpd.GeoDataFrame({"id": ["same", "moved"]}, geometry=shapes, crs=3826)

    runs = [screened(0.001, 0), screened(-0.001, 1).to_crs(4326)]
    first, second = (
        seisgis.screen(frame, out=tmp_path, no_publish=True).buildings.set_index("id")
        for frame in runs
    )
    assert second.lon["same"] - first.lon["same"] > 1e-4
    changes = pd.read_csv(tmp_path / "latest" / "changes.csv")
    assert changes[["id", "cause"]].values.tolist() == [["moved", "geometry"]]
