"""Every route is taken from the app's own list, so that a new one cannot be forgotten."""

import re
import shutil

import pytest

from seisgis.app.accounts import ROLES
from seisgis.app.server import Server
from seisgis.errors import SeisgisError
from tests.app.serving import PASSWORD, serving

OPEN_TO_ANYONE = {"static", "shell.colours", "guard.login"}
VIEWERS_MAY_POST = {"guard.login", "guard.logout"}


@pytest.fixture(scope="module")
def office(town, tmp_path_factory):
    folder = shutil.copytree(town, tmp_path_factory.mktemp("office") / "town")
    with serving(folder) as alone:
        for role in reversed(ROLES):
            alone.project.accounts.save(role, role, PASSWORD)
    with serving(folder, host="127.0.0.1") as running:
        yield running


def routes(running):
    for rule in running.app.url_map.iter_rules():
        access = getattr(running.app.view_functions[rule.endpoint], "access", None)
        assert access, f"{rule.endpoint} declares no role"
        path = re.sub(r"<any\(\W*(\w+)[^>]*>", r"\1", rule.rule)
        for method in rule.methods:
            yield rule.endpoint, method, re.sub("<[^>]+>", "1", path), access.role


def token_of(client):
    page = client.get("/nowhere", follow_redirects=True).text
    return re.search(r'name="csrf-token" content="([^"]+)"', page)[1]


def test_only_the_way_in_is_open_to_anyone_and_viewers_change_nothing(served):
    found = list(routes(served))
    assert {name for name, _, _, role in found if role == "anyone"} == OPEN_TO_ANYONE
    changing = {name: role for name, method, _, role in found if method not in ("GET", "HEAD")}
    assert {name for name in changing if changing[name] not in ROLES[1:]} == VIEWERS_MAY_POST


def test_every_route_needs_the_session(served, office):
    for _, method, path, _ in routes(served):
        for query in ("", "?token=wrong", "?token=錯"):
            assert served.app.test_client().open(path + query, method=method).status_code == 403
    for _, method, path, role in routes(office):
        answer = office.app.test_client().open(f"{path}?token={office.site.token}", method=method)
        if role != "anyone":
            assert answer.status_code == 403 or answer.location.startswith("/login"), path


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "elsewhere.invalid"}, 400),
        ({"Host": "127.0.0.1:1"}, 400),
        ({"Origin": "http://elsewhere.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"}, 403),
    ],
)
def test_every_route_refuses_another_host_or_origin(served, office, headers, status):
    for running, client in ((served, served.client()), (office, office.client("administrator"))):
        sent = {"X-CSRFToken": token_of(client)} | headers
        for _, method, path, _ in routes(running):
            answer = client.open(path, method=method, headers=sent)
            assert (answer.status_code, answer.mimetype) == (status, "text/plain"), path


def test_every_change_needs_the_forms_token(served):
    client = served.client()
    for _, method, path, _ in routes(served):
        if method not in ("GET", "HEAD"):
            answer = client.open(path, method=method)
            assert answer.status_code == 400 and "out of date" in answer.text, path


@pytest.mark.parametrize("role", ROLES[:-1])
def test_every_route_refuses_a_lesser_role(office, role):
    client = office.client(role)
    sent = {"X-CSRFToken": token_of(client)}
    above = [each for each in routes(office) if each[3] in ROLES[ROLES.index(role) + 1 :]]
    assert above
    for _, method, path, _ in above:
        assert client.open(path, method=method, headers=sent).status_code == 403, path
    assert client.get("/run").status_code == 200


def test_a_route_that_declares_no_role_is_refused(town):
    with serving(town) as running:
        running.app.get("/forgotten")(lambda: "secret")
        assert running.client().get("/forgotten").status_code == 403


def test_only_what_a_run_published_is_served(served, tmp_path):
    client, run = served.client(), served.project.latest()
    assert "<html" in client.get("/results/map.html", follow_redirects=True).text
    (tmp_path / "secret").write_text("secret", encoding="utf-8")
    (run / "changes.csv").unlink()
    (run / "changes.csv").symlink_to(tmp_path / "secret")
    for name in ("changes.csv", "../../rerun.toml", "..%2f..%2frerun.toml", "..\\..\\rerun.toml"):
        assert client.get(f"/runs/{run.name}/{name}").status_code == 404
    assert client.get("/runs/../rerun.toml").status_code == 404
    assert client.get("/static/../server.py").status_code == 404


def test_an_office_needs_accounts_first(town):
    for folder in (town, None):
        with pytest.raises(SeisgisError, match="named accounts"):
            Server(folder, host="127.0.0.1", port=0)


def test_failed_logins_are_slowed_even_for_the_right_password(office):
    office.project.accounts.save("slow", "viewer", PASSWORD)
    client = office.app.test_client()
    tries = [client.send("/login", name="slow", password="wrong").status_code for _ in range(3)]
    assert tries == [403] * 3
    assert client.send("/login", name="ＳＬＯＷ", password=PASSWORD).status_code == 429
    assert office.client("viewer").get("/run").status_code == 200


def test_signing_out_or_a_new_password_ends_a_session(office):
    office.project.accounts.save("leaver", "officer", PASSWORD)
    first, second = office.client("leaver"), office.client("leaver")
    name = office.app.config["SESSION_COOKIE_NAME"]
    cookie = first.get_cookie(name, domain="127.0.0.1").value
    first.send("/logout")
    first.set_cookie(name, cookie, domain="127.0.0.1")
    assert (first.get("/run").status_code, second.get("/run").status_code) == (303, 200)
    office.project.accounts.save("leaver", "officer", "another long one")
    assert second.get("/run").status_code == 303


def test_signing_in_never_leads_to_another_site(office):
    client = office.app.test_client()
    form = {"csrf_token": token_of(client), "name": "viewer", "password": PASSWORD}
    assert client.post("/login?next=//elsewhere.invalid", data=form).location == "/"
