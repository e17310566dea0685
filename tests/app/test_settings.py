"""No test here reaches the machine's own schedulers: each tool is a stand-in on the PATH."""

import io
import os
import threading
import zipfile

import pytest
from flask import request
from playwright.sync_api import expect

from seisgis import settings_file
from seisgis.app import web
from tests.app.serving import PASSWORD, serving
from tests.browser import PHONE, axe_violations

MARKUP = '"><img src=x onerror=alert(1)>'


@pytest.fixture(autouse=True)
def crontab(tmp_path, monkeypatch):
    tools = tmp_path / "bin"
    tools.mkdir()
    script = f'if [ "$1" = - ]; then cat > "{tmp_path}/table"; else cat "{tmp_path}/table"; fi'
    for name, text in (("crontab", script), ("systemctl", ""), ("schtasks", "")):
        (tools / name).write_text(f"#!/bin/sh\n{text}\n", encoding="utf-8")
        (tools / name).chmod(0o755)
    (tmp_path / "table").touch()
    monkeypatch.setenv("PATH", f"{tools}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setattr("seisgis.runs.schedules.manage.usual_scheduler", lambda: "cron")
    return tmp_path / "table"


@pytest.fixture
def new(tmp_path):
    with serving(tmp_path / "new") as running:
        yield running


def test_what_is_typed_outlasts_a_closed_tab_and_ends_in_the_settings_file(new, visit):
    first = new.open(visit, "/settings")
    first.get_by_label("Agency", exact=True).fill(MARKUP)
    page = first.context.new_page()
    first.close()
    page.goto(f"{new.origin}/settings")
    expect(page.get_by_label("Agency", exact=True)).to_have_value(MARKUP)
    page.get_by_label("Phone").fill("06-2991111")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    agency = settings_file.load(new.project.config).agency
    assert (agency.name, agency.phone) == (MARKUP, "06-2991111")
    assert page.evaluate("localStorage.length") == 0 and page.locator("main img").count() == 0


def test_a_refused_form_comes_back_as_it_was_typed(new):
    client = new.client()
    client.environ_base["HTTP_REFERER"] = f"{new.origin}/settings"
    page = client.send("/settings", name="工務局", pages="Klingon").text
    assert 'value="工務局"' in page and 'class="notice error"' in page
    assert not new.project.config.exists()


def test_a_form_sent_twice_at_once_is_acted_on_once(new):
    done = []

    @new.app.post("/count")
    @web.allow("officer", needs="project")
    def count():
        done.append(request.form["once"])
        return web.go("shell.index")

    client = new.client()
    client.get("/run")
    name = new.app.config["SESSION_COOKIE_NAME"]

    def click(once):
        twin = new.app.test_client()
        twin.set_cookie(name, client.get_cookie(name, "127.0.0.1").value, domain="127.0.0.1")
        twin.send("/count", once=once)

    clicks = [threading.Thread(target=click, args=[once]) for once in "aaab"]
    [each.start() for each in clicks]
    [each.join() for each in clicks]
    assert sorted(done) == ["a", "b"]


def test_a_form_of_one_project_cannot_change_another(new, visit, tmp_path):
    page = new.open(visit, "/settings")
    other = new.site.open(tmp_path / "other")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("That page was out of date")).to_be_visible()
    assert not other.config.exists()


def test_a_hazard_file_is_checked_before_it_is_used(new, fault_file):
    client = new.client()
    parts = [(io.BytesIO(p.read_bytes()), p.name) for p in fault_file.parent.glob("faults.*")]
    client.send("/settings/hazards/faults", files=parts)
    kept = new.project.settings().faults
    assert kept.is_relative_to(new.project.inputs) and kept.with_suffix(".dbf").exists()
    for layer in ("faults", "dem"):
        page = client.send(f"/settings/hazards/{layer}", files=(io.BytesIO(b"a,b"), "a.csv"))
        assert 'class="notice error"' in page.text
    assert (new.project.settings().faults, new.project.settings().dem) == (kept, None)
    client.send("/settings/hazards/faults", remove="1")
    assert new.project.settings().faults is None


@pytest.mark.skipif(os.name == "nt", reason="the stand-in tools are shell scripts")
def test_a_monthly_rerun_is_set_up_and_turned_off(served, visit, crontab):
    page = served.open(visit, "/settings/schedule")
    page.get_by_role("button", name="Turn it on").click()
    expect(page.get_by_text("It runs on the 1st of every month at 12:30")).to_be_visible()
    line = crontab.read_text(encoding="utf-8")
    assert line.startswith("30 12 1 * * ") and f"{served.project.config} --scheduled" in line
    page.get_by_role("button", name="Turn it off").click()
    expect(page.get_by_role("button", name="Turn it on")).to_be_visible()
    assert "seisgis" not in crontab.read_text(encoding="utf-8")


def test_a_backup_opens_as_a_project_and_holds_no_password(served, new, tmp_path):
    served.project.accounts.save("chief", "administrator", PASSWORD)
    client = served.client()
    assert "Download it" in client.send("/settings/backup").text
    with zipfile.ZipFile(io.BytesIO(client.get("/settings/backup.zip").data)) as packed:
        assert not [name for name in packed.namelist() if "accounts" in name]
        packed.extractall(tmp_path / "heir")
    new.client().send("/start/open", folder=str(tmp_path / "heir"))
    assert new.project.manifest()["counts"] == served.project.manifest()["counts"]
    assert new.project.settings().inventory[0].is_relative_to(tmp_path / "heir")


def test_accounts_are_made_alone_and_used_in_an_office(new, visit):
    client = new.client()

    def add(name, role, password=PASSWORD):
        client.send("/settings/accounts", name=name, role=role, password=password)
        return {each.name: each.role for each in new.project.accounts.all()}

    assert add("林", "officer") == add("林", "administrator", "short") == {}
    assert add("林", "administrator") == add("林", "viewer") == {"林": "administrator"}
    client.send("/settings/accounts/remove", account="林")
    assert add(MARKUP, "viewer") == {"林": "administrator", MARKUP: "viewer"}
    assert PASSWORD not in (new.project.layout.private / "accounts.json").read_text("ascii")
    with serving(new.project.folder, host="127.0.0.1") as office:
        page = office.open(visit, "/settings/accounts", **PHONE)
        page.get_by_label("Account").fill("林")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_text(MARKUP)).to_be_visible()
        assert axe_violations(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
        assert office.client("林").get("/start").status_code == 404


def test_behind_tls_only_the_public_origin_is_ours(new, monkeypatch):
    new.project.accounts.save("chief", "administrator", PASSWORD)
    monkeypatch.setenv("SEISGIS_APP_URL", "https://seismic.invalid")
    with serving(new.project.folder, host="127.0.0.1") as office:
        client, ours = office.app.test_client(), {"Host": "seismic.invalid"}
        assert "Secure" in client.get("/login", headers=ours).headers["Set-Cookie"]
        for origin, status in (("https://seismic.invalid", 200), ("http://seismic.invalid", 403)):
            assert client.get("/login", headers=ours | {"Origin": origin}).status_code == status
