"""The real server, on loopback, for the tests of screens."""

import re
import shutil
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from flask.testing import FlaskClient

from seisgis import job, settings_file
from seisgis.app.server import Server

EXAMPLE = Path(__file__).parents[2] / "data" / "example.csv"
OFFICE_SCREEN = {"viewport": {"width": 1366, "height": 768}}
PASSWORD = "correct horse battery"
_screened = []  # one run serves every module


class Client(FlaskClient):
    def send(self, path, /, **fields):
        """Post a form as a page would, and follow it to the page that answers."""
        page = self.get("/nowhere", follow_redirects=True)
        token = re.search(r'name="csrf-token" content="([^"]+)"', page.text)[1]
        return self.post(path, data={"csrf_token": token, **fields}, follow_redirects=True)


class Served:
    def __init__(self, server):
        self.server, self.app, self.site = server, server.app, server.site
        self.origin, self.address = server.site.origin, server.address
        self.app.test_client_class = Client
        self.app.config["SERVER_NAME"] = f"127.0.0.1:{self.site.port}"

    @property
    def project(self):
        return self.site.project

    def client(self, account=None):
        """Requests with no browser, in English: signed in by the token, or as an account."""
        client = self.app.test_client()
        if account:
            client.send("/login?lang=en", name=account, password=PASSWORD)
        else:
            client.get(f"/?token={self.site.token}&lang=en")
        return client

    def open(self, visit, path="/", lang="en", **options):
        """A page in Chromium, signed in by the token. `visit` is the fixture of that name."""
        address = f"{self.address}{'?' if self.site.is_office else '&'}lang={lang}"
        page = visit(address, server=self.origin, **OFFICE_SCREEN | options).page
        if path != "/":
            page.goto(self.origin + path)
        return page

    def wait(self, seconds=180):
        """Until no run is waiting or going. Gives how the last one ended."""
        deadline = time.monotonic() + seconds
        while self.project.runner.progress.is_busy:
            assert time.monotonic() < deadline, "the run never ended"
            time.sleep(0.05)
        return self.project.runner.progress


@contextmanager
def serving(folder, host=None):
    server = Server(folder, host=host, port=0)
    thread = threading.Thread(target=server.serve, daemon=True)
    thread.start()
    try:
        yield Served(server)
    finally:
        server.stop()
        thread.join(10)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """This module's own copy of a results folder of the example inventory, with a budget."""
    if not _screened:
        out = tmp_path_factory.mktemp("screened") / "town"
        job.run(settings_file.load(None, inventory=EXAMPLE, out=out, budget=20_000_000))
        _screened.append(out)
    return shutil.copytree(_screened[0], tmp_path_factory.mktemp("project") / "town")


@pytest.fixture(scope="module")
def served(town):
    with serving(town) as running:
        yield running
