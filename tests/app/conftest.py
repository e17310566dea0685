from tests.app.serving import served, town  # noqa: F401
from tests.browser import chromium, visit  # noqa: F401
