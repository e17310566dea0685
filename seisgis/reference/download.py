"""One file over HTTP, with time-outs, retries and the system's proxies and certificates."""

import http.client
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit, urlunsplit

import truststore

from seisgis.errors import SeisgisError

Progress = Callable[[int, int | None], None]  # bytes so far, and in all if the server says

PAUSES_S = (1.0, 4.0)  # before the second and the third attempt
MOST_BYTES = 1 << 30  # the global Vs30 mosaic, the largest file, has 610 MB
CHUNK_BYTES = 1 << 16
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class _PassingFailure(SeisgisError):
    """A failure that another attempt may not meet."""


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: Any, *response: Any) -> Any:
        target = response[-1]
        if urlsplit(target).scheme not in ("https", request.type):
            raise SeisgisError("data.unsafe_redirect", address=shown(target))
        return super().redirect_request(request, *response)


def is_address(origin: str) -> bool:
    return origin.lower().startswith(("http://", "https://"))


def shown(address: str) -> str:
    """An address without any password in it, for messages and the record of origin."""
    scheme, separator, rest = address.partition("://")
    host, slash, path = rest.partition("/")
    return scheme + separator + host.rpartition("@")[2] + slash + path


def download(address: str, target: Path, timeout_s: float, progress: Progress) -> None:
    for pause_s in PAUSES_S:
        try:
            return _attempt(address, target, timeout_s, progress)
        except _PassingFailure:
            time.sleep(pause_s)
    return _attempt(address, target, timeout_s, progress)


def _attempt(address: str, target: Path, timeout_s: float, progress: Progress) -> None:
    # Python's own checks reject the certificates of some government sites; the system's do not.
    secure = urllib.request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    opener = urllib.request.build_opener(secure, _Redirects)
    opener.addheaders = [("User-Agent", "seisgis")]
    try:
        with opener.open(_encoded(address), timeout=timeout_s) as response:
            _save(response, target, progress)
    except urllib.error.HTTPError as error:
        error.close()
        kind = _PassingFailure if error.code in PASSING_STATUSES else SeisgisError
        key = "data.proxy_login" if error.code == 407 else "data.refused"
        raise kind(key, status=error.code) from error
    except (OSError, http.client.HTTPException, ValueError) as error:
        raise _explained(error, timeout_s) from error


def _encoded(address: str) -> str:
    """Official addresses have Chinese in their paths. What is already encoded stays so."""
    parts = urlsplit(address.strip())
    path, query = (quote(part, safe="/%()=&+,:;@") for part in (parts.path, parts.query))
    return urlunsplit((parts.scheme, parts.netloc, path, query, ""))


def _save(response: http.client.HTTPResponse, target: Path, progress: Progress) -> None:
    expected, done = response.length, 0
    with target.open("wb") as file:
        while max(done, expected or 0) <= MOST_BYTES and (chunk := response.read(CHUNK_BYTES)):
            done += file.write(chunk)
            progress(done, expected)
    if max(done, expected or 0) > MOST_BYTES:
        raise SeisgisError("data.too_large")
    if expected is not None and done < expected:
        raise _PassingFailure("data.cut_short")


def _explained(error: Exception, timeout_s: float) -> SeisgisError:
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, ssl.SSLCertVerificationError):
        return SeisgisError("data.certificate")
    if isinstance(cause, ValueError | http.client.InvalidURL):
        return SeisgisError("data.bad_address")
    if str(cause).startswith("Tunnel connection failed: 407"):  # https, through a proxy
        return SeisgisError("data.proxy_login", status=407)
    if isinstance(cause, TimeoutError):
        return _PassingFailure("data.timed_out", seconds=f"{timeout_s:g}")
    if isinstance(cause, http.client.HTTPException | ConnectionResetError):
        return _PassingFailure("data.cut_short")
    return _PassingFailure("data.unreachable", reason=getattr(cause, "strerror", None) or cause)
