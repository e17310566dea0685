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
