"""Learning is seen before it is accepted, and the audit sample goes out as work packages."""

import zipfile

import pandas as pd
from playwright.sync_api import expect

from seisgis import job, settings_file
from seisgis.cases import register
from seisgis.tables import priors
from tests.app.serving import serving
from tests.app.tools import HOSTILE, catch_up, downloaded, press
from tests.browser import axe_violations
from tests.evaluate.learning.cities import WEAKER, saved
from tests.evaluate.learning.test_lessons import priors_from, with_scores


def test_nothing_is_offered_without_scores(served):
    client = served.client()
    assert "Too few" in (page := client.get("/learning").text) and "would move" not in page
    client.send("/learning", accept=served.project.latest().name)
    assert not served.project.settings().learn


def test_the_preview_is_what_accepting_does_and_going_back_undoes(visit, tmp_path):
    city = with_scores(priors.load(priors_from(WEAKER, tmp_path))).assign(name=HOSTILE)
    given = {"inventory": saved(city, tmp_path / "city.csv"), "out": tmp_path / "out"}
    job.run(settings_file.load(None, **given, no_publish=True))
    with serving(given["out"]) as served:
        project = served.project
        project.runner.start_soon = lambda: project.runner.fall_behind()

        def classes():
            return (
                pd.read_parquet(project.latest() / "buildings.parquet").set_index("id").risk_class
            )

        before, run, page = classes(), project.latest(), served.open(visit, "/learning")
        assert page.get_by_role("button", name="Accept").count() == 0
        assert axe_violations(page) == []
        press(page, "See who would move")
        expect(page.locator("#preview tbody tr").first).to_contain_text(HOSTILE, timeout=90_000)
        moves = sum(map(int, page.locator("#preview dd").all_inner_texts()))
        assert axe_violations(page) == [] and project.latest() == run
        press(page, "Accept")
        catch_up(served)
        assert (classes() != before).sum() == moves > 0
        press(page, "Go back")

        press(page, "Audit sample", "link")
        page.get_by_label("Buildings").fill("12")
        press(page, "Draw the sample")
        catch_up(served)
        assert classes().equals(before)
        page.reload()
        expect(page.locator("#sample tbody tr")).to_have_count(12)
        assert axe_violations(page) == []
        press(page, "Make the work packages")
        page.locator("main button.primary").click()
        with zipfile.ZipFile(downloaded(page, "Download", tmp_path)) as packages:
            assert any(name.endswith(".xlsx") for name in packages.namelist())
        assigned = {entry.id for entry in register.entries(project.folder)}
        assert assigned == set(project.manifest()["audit_ids"])
