import pytest

from tests.site.geodata import invented_faults, invented_vs30, write_grid


@pytest.fixture(scope="session")
def fault_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("faults") / "faults.shp"
    invented_faults().to_file(path, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def vs30_file(tmp_path_factory):
    return write_grid(tmp_path_factory.mktemp("vs30") / "vs30.tif", invented_vs30())


@pytest.fixture(scope="session")
def real_faults(outside):
    return outside / "hazard" / "active_faults_2021.shp"


@pytest.fixture(scope="session")
def real_vs30(outside):
    return outside / "hazard" / "Taiwan_Vs30_PRG_30c.grd"
