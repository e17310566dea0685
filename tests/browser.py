"""Real Chromium for the tests of pages. Nothing leaves the machine.

Import the fixtures where they are used::

    from tests.browser import chromium, visit  # noqa: F401
"""

import os
import re
import shutil
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import Page, sync_playwright

PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    # Should a request slip past the routes, it still finds no host.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
AXE_RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)  # uncaught exceptions and dialogs
    aborted: list[str] = field(default_factory=list)  # addresses that the page asked for in vain


def find_chromium():
    return next(filter(None, map(shutil.which, PROGRAMS)), None)


@contextmanager
def launched(*arguments):
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            chromium_sandbox=not is_root,  # Chromium refuses to sandbox itself as root
            args=[*QUIET, *arguments],
        )
        yield browser
        browser.close()


def open_page(browser, target, *, fragment="", server=None, **options):
    """Open a file or an address. Only files and the loopback `server` can be reached."""
    context = browser.new_context(**{"viewport": {"width": 1280, "height": 800}} | options)
    opened = Visit(context.new_page())

    # Given a function, Playwright would hold up each local file until Python had judged it.
    allowed = ["file:", *([f"{server}/"] if server else [])]
    outside = re.compile(f"^(?!{'|'.join(map(re.escape, allowed))})")

    def abort(route):
        opened.aborted.append(route.request.url)
        route.abort()

    def dismiss(dialog):
        opened.errors.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    context.route(outside, abort)
    opened.page.set_default_timeout(30_000)
    opened.page.on("pageerror", lambda error: opened.errors.append(error.stack or str(error)))
    opened.page.on("dialog", dismiss)
    address = target.resolve().as_uri() if isinstance(target, Path) else target
    opened.page.goto(address + fragment)
    return opened


def axe_violations(page):
    """What axe-core finds against WCAG 2.2 AA and its own best practices, as the page stands.

    Use it as ``assert axe_violations(page) == []``.
    """
    # Importing it fails under CP950, which must not stop the tests that need no browser.
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page, options={"runOnly": AXE_RULES, "resultTypes": ["violations"]})
    return [
        f"{rule['id']} at {node['target']}: {node['failureSummary']}"
        for rule in found.response["violations"]
        for node in rule["nodes"]
    ]


def printed_pages(page):
    """How many sheets the page takes on the paper that its styles ask for, or else on A4."""
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", prefer_css_page_size=True)))


@contextmanager
def serving(folder):
    """A static web host for a folder, on loopback. Gives its address and the paths asked of it."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


# Per module, since Playwright allows one driver at a time in a thread.
@pytest.fixture(scope="module")
def chromium():
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs Chromium on PATH, as one of: {', '.join(PROGRAMS)}")
    with launched() as browser:
        yield browser


@pytest.fixture
def visit(chromium):
    """`open_page` for one test, which fails if a page raised an error or opened a dialog."""
    visits = []

    def open_and_remember(target, **options):
        visits.append(open_page(chromium, target, **options))
        return visits[-1]

    yield open_and_remember
    for opened in visits:
        opened.page.context.close()
    assert [error for opened in visits for error in opened.errors] == []
