import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Containers often forbid bytecode, and each of the many commands that the tests start would then
# compile pandas, Dask and the rest again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

OUTSIDE = Path(__file__).parents[2] / "shared" / "outside"


@pytest.fixture(scope="session")
def outside():
    """Other people's real inventories and hazard data, which the repository may not hold."""
    if not OUTSIDE.is_dir():
        pytest.skip("needs third-party files that are not part of this repository")
    return OUTSIDE


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    """Keep the developer's own downloads and language out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEISGIS_DATA", str(tmp_path_factory.mktemp("no-downloads")))
        patch.setenv("LC_ALL", "C.UTF-8")
        yield


@pytest.fixture(scope="session")
def fault_file(tmp_path_factory):
    from tests.site.geodata import invented_faults

    path = tmp_path_factory.mktemp("faults") / "faults.shp"
    invented_faults().to_file(path, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def vs30_file(tmp_path_factory):
    from tests.site.geodata import invented_vs30, write_grid

    return write_grid(tmp_path_factory.mktemp("vs30") / "vs30.tif", invented_vs30())


@pytest.fixture(scope="session")
def real_faults(outside):
    return outside / "hazard" / "active_faults_2021.shp"


@pytest.fixture(scope="session")
def real_vs30(outside):
    return outside / "hazard" / "Taiwan_Vs30_PRG_30c.grd"
