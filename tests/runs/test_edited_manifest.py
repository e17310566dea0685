import json

import pytest

from seisgis import job
from seisgis.settings import Settings


@pytest.mark.parametrize("key", ["history", "created"])
def test_a_manifest_that_lost_a_key_is_a_damaged_run(tmp_path, key):
    city = tmp_path / "city.csv"
    city.write_text("地址\n臺北市大安區虛構路1號\n", encoding="utf-8")
    settings = Settings(inventory=city, out=tmp_path / "out", no_publish=True, workers=1)
    job.run(settings)
    (path,) = (tmp_path / "out" / "runs").glob("*/run.json")
    manifest = json.loads(path.read_text(encoding="utf-8"))
    del manifest[key]
    path.write_text(json.dumps(manifest), encoding="utf-8")
    outcome = job.run(settings)
    assert any(path.parent.name in str(notice) for notice in outcome.notices)
    assert outcome.manifest["counts"]["buildings"] == 1
