"""Runs from the browser, as real processes."""

import subprocess
import sys
import time
import urllib.request
from http.cookiejar import CookieJar

import platformdirs
from playwright.sync_api import expect

from seisgis import job
from seisgis.cases import events, register
from seisgis.runs.folder import open_results
from tests.app.serving import serving
from tests.browser import axe_violations


def test_the_command_prints_one_address_that_opens_the_app(tmp_path):
    command = [sys.executable, "-m", "seisgis", "app", tmp_path / "新", "--port=0", "--no-browser"]
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
    )
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="ascii") as app:
        try:
            address = app.stdout.readline()
            assert address.startswith("http://127.0.0.1:")
            with browser.open(address) as page:
                assert "token" not in page.url and "建物耐震篩選" in page.read().decode()
        finally:
            app.terminate()
        assert app.stdout.read() == ""


def test_the_demo_can_be_started_and_cancelled(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_documents_path", lambda: tmp_path)
    with serving(None) as running:
        page = running.open(visit)
        assert axe_violations(page) == []
        page.get_by_role("button", name="Try the demo").click()
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("main").get_by_text("The run was cancelled")).to_be_visible()
        assert running.project.latest() is None
        assert running.project.settings().invented


def test_lists_that_were_left_behind_catch_up_even_with_a_change_made_meanwhile(town):
    with serving(town) as first:
        before = first.project.latest()
        first.project.change(budget="3000萬")
        first.project.rerun_soon()
        assert "do not have the latest changes" in first.client().get("/run/progress").text
    with serving(town / "latest") as second:
        assert second.project.runner.progress.state == "waiting"
        second.project.runner.start()
        while second.project.runner.progress.steps_done == 0:  # it has read the settings
            assert second.project.runner.progress.is_busy
            time.sleep(0.01)
        second.project.change(budget="4000萬")
        second.project.rerun_soon()
        assert second.wait().state == "done"
        assert second.project.latest() != before and not second.project.runner.is_behind
        assert second.project.manifest()["budget"]["budget_ntd"] == 40_000_000


def test_a_run_that_already_holds_a_late_entry_is_not_repeated(served):
    project = served.project
    register.add(project.folder, [events.typed("TP-0001", "demolished")])
    project.runner.start()
    project.rerun_soon()  # as an entry does, made before the run has read anything
    assert served.wait().state == "done" and not project.is_behind()
    assert project.manifest()["changes"]["changed"] == 1


def test_a_crash_or_a_bad_file_is_explained_and_leaves_the_last_results(served):
    client, project, before = served.client(), served.project, served.project.latest()
    client.send("/run")
    project.runner._process.kill()
    assert served.wait().state == "failed"
    assert "stopped without a word" in client.get("/run").text
    project.change(join=[project.folder / "<b>gone.csv"])
    client.send("/run")
    served.wait()
    project.change(join=None)
    assert "&lt;b&gt;gone.csv" in client.get("/run").text
    assert project.latest() == before


def test_a_run_waits_for_a_folder_that_a_command_is_using(served):
    runner = served.project.runner
    with open_results(served.project.folder, served.project.settings()):
        runner.start()
        while runner.progress.state == "running":
            time.sleep(0.05)
        assert runner.progress.state == "waiting"
        runner.cancel()


def test_a_setting_changed_during_a_run_is_kept(served):
    project = served.project
    job.run(
        project.changed(no_publish=True),
        on_step=lambda step: project.change(agency={"name": "工務局"}),
    )
    assert project.settings().agency.name == "工務局"
    assert not (project.folder / "edited").exists()
