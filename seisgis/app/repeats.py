"""A form that is sent twice, as by a double click, is acted on once and answered alike."""

import hashlib
import threading
import time
from dataclasses import dataclass, field

from flask import Flask, g, redirect, request, session
from werkzeug import Response

_REMEMBERED_S = 30


@dataclass
class _Sent:
    lock: threading.Lock = field(default_factory=threading.Lock)
    answered: float | None = None
    location: str | None = None


class Repeats:
    def __init__(self, app: Flask) -> None:
        self._sent: dict[bytes, _Sent] = {}
        self._lock = threading.Lock()
        app.before_request(self._wait_for_the_first)
        app.after_request(self._note_answer)
        app.teardown_request(self._release)

    def _wait_for_the_first(self) -> Response | None:
        if request.method != "POST" or not g.visit or "once" not in request.form:
            return None
        files = [file.filename for _, file in request.files.items(multi=True)]
        whole = (session["visit"], request.full_path, list(request.form.lists()), files)
        key, oldest = hashlib.sha256(ascii(whole).encode()).digest(), time.time() - _REMEMBERED_S
        with self._lock:
            self._sent = {k: v for k, v in self._sent.items() if (v.answered or oldest) >= oldest}
            sent = self._sent.setdefault(key, _Sent())
        sent.lock.acquire()
        g.sent = sent
        return redirect(sent.location, 303) if sent.location else None

    def _note_answer(self, response: Response) -> Response:
        if "sent" in g and not g.get("is_refused"):
            g.sent.location = response.location
        return response

    def _release(self, _: BaseException | None) -> None:
        if sent := g.pop("sent", None):
            sent.answered = time.time()
            sent.lock.release()
