"""`seisgis data` against a loopback server that has the quirks reported of the agencies' own."""

import json
import os
import ssl
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import rasterio.shutil
import shapely
from typer.testing import CliRunner

from seisgis.cli.data import app
from seisgis.errors import SeisgisError
from seisgis.reference import download, fetch, store
from seisgis.site.single import site_demand
from tests.site.geodata import DAAN, XINHUA, invented_faults, invented_vs30, write_grid

ZIP_PATH = "/Product/村(里)界(TWD97經緯度).zip"


class Handler(BaseHTTPRequestHandler):
    """Answers each path from its list of replies in turn, and repeats the last."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers["User-Agent"]))
        replies = self.server.replies.get(unquote(self.path), [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if callable(reply):
            reply(self)
        elif isinstance(reply, int):
            self.send_error(reply)
        else:
            self.answer(reply, len(reply))

    def do_CONNECT(self):
        self.send_error(407)

    def answer(self, body, length, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": length, **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def cut_short(handler):
    handler.answer(b"{", 5000)


def silent(handler):
    handler.rfile.read(1)  # until the client gives up


def redirect(target):
    return lambda handler: handler.answer(b"", 0, 302, Location=target)


def traces(count):
    faults = invented_faults().rename(columns={"FAULT_NAME": "Name"}).to_crs(4326)
    return pd.concat([faults] * 6, ignore_index=True).head(count).to_json().encode()


def catalogue(address):
    resources = [("CSV", "http://127.0.0.1/other"), ("SHP", address)]
    entries = [{"resourceFormat": kind, "resourceDownloadUrl": url} for kind, url in resources]
    return json.dumps({"success": True, "result": {"distribution": entries}}).encode()


@pytest.fixture(scope="module")
def files(tmp_path_factory, vs30_file):
    folder = tmp_path_factory.mktemp("official")
    area = [shapely.Point(DAAN).buffer(0.001)]
    for name, code in (("Village_Sanhe", "10013280006"), ("VILLAGE_NLSC_1140620", "63000010002")):
        gpd.GeoDataFrame({"VILLCODE": [code]}, geometry=area, crs=3824).to_file(
            folder / f"{name}.shp"
        )
    with zipfile.ZipFile(folder / "boundaries.zip", "w") as archive:
        for file in folder.glob("V*"):
            archive.write(file, file.name)
    rasterio.shutil.copy(vs30_file, folder / "vs30.grd", driver="netCDF")
    return {"faults": traces(134)} | {file.stem: file.read_bytes() for file in folder.glob("[bv]*")}


@pytest.fixture(autouse=True)
def server(files, tmp_path, monkeypatch):
    """Every default address is replaced, so that no test can reach the network."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.base = base = f"http://127.0.0.1:{server.server_port}"
        server.requests = []
        server.replies = {
            "/faults": [traces(100)],
            "/faults?all=true": [files["faults"]],
            "/dataset/7438": [catalogue(base + ZIP_PATH)],
            ZIP_PATH: [files["boundaries"]],
            "/vs30.grd": [redirect("/moved")],
            "/moved": [files["vs30"]],
        }
        addresses = {
            "faults": [f"{base}/retired", f"{base}/faults?all=true"],
            "boundaries": [f"{base}/dataset/7438"],
            "vs30": [f"{base}/vs30.grd"],
        }
        monkeypatch.setattr(fetch, "ADDRESSES", addresses)
        monkeypatch.setattr(download, "PAUSES_S", (0, 0))
        monkeypatch.setenv("SEISGIS_DATA", str(tmp_path / "data"))
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.shutdown()


def data(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_fetched_data_is_used_unasked_and_shown_by_status(server):
    assert data("status").output.count("not fetched") == 3
    assert data("fetch").exit_code == 0
    assert all(path.isascii() and "seisgis" in agent for path, agent in server.requests)
    site = site_demand(*XINHUA)
    assert site["fault_km"] == pytest.approx(2)
    assert site["vs30_m_s"] == invented_vs30()[59, 26]
    assert site_demand(*DAAN)["villcode"] == "63000010002"
    assert data("status").output.count(f"(age in days: 0) from {server.base}") == 3


def test_a_proxy_that_wants_a_login_for_https_is_recognised(server, monkeypatch):
    monkeypatch.setenv("https_proxy", server.base)
    said = data("fetch", "--boundaries", server.base.replace("http:", "https:") + "/a.zip").output
    assert "proxy wants a login" in said
    assert "outside Taiwan" in said


def test_a_file_downloaded_by_hand_needs_no_network(server, fault_file):
    assert data("fetch", "--faults", fault_file).exit_code == 0
    assert server.requests == []
    assert site_demand(*XINHUA)["steps"]["reference"]["faults"]["source"] == "fetched"
    assert (
        site_demand(*XINHUA, faults=fault_file)["steps"]["reference"]["faults"]["source"] == "given"
    )


@pytest.mark.parametrize(
    ("reply", "attempts", "message"),
    [
        (traces(100), 1, "exactly 100"),
        (traces(5), 1, "has no trace of"),
        (b"<!DOCTYPE html><title>Log in</title>", 1, "web page"),
        (traces(134)[:9000], 1, "faults.geojson"),
        (b"", 1, "faults.geojson"),
        (404, 1, "status 404"),
        (407, 1, "proxy wants a login"),
        (503, 3, "status 503"),
        (cut_short, 3, "broke off"),
        (silent, 3, "silent for 0.2 seconds"),
        (lambda handler: handler.answer(b"", 1 << 31), 1, "over 1 GB"),
        (redirect("ftp://127.0.0.1/faults"), 1, "less secure"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_reply_leaves_the_old_copy(reply, attempts, message, server, fault_file):
    data("fetch", "--faults", fault_file)
    before = {file: file.read_bytes() for file in store.folder().iterdir()}
    server.replies["/bad"] = [reply]
    timeout = 0.2 if reply is silent else 30
    result = data("fetch", "--faults", f"{server.base}/bad", "--timeout", timeout)
    assert (result.exit_code, len(server.requests)) == (2, attempts)
    assert message in result.output
    assert {file: file.read_bytes() for file in store.folder().iterdir()} == before


def test_passing_failures_are_retried(server, files):
    server.replies["/moved"] = [503, cut_short, files["vs30"]]
    assert data("fetch", "vs30").exit_code == 0
    assert [file.name for file in store.folder().iterdir()] == ["vs30.parquet"]


def test_one_failure_does_not_stop_the_rest(server, tmp_path):
    server.replies["/dataset/7438"] = [catalogue((tmp_path / "local.zip").as_uri())]
    result = data("fetch")
    assert result.exit_code == 2
    assert "no secure address" in result.output
    assert {file.stem for file in store.folder().iterdir()} == {"faults", "vs30"}


def test_a_proxy_is_used(server, files, monkeypatch):
    # The server plays its own proxy: only a request through a proxy carries the whole address.
    monkeypatch.setenv("http_proxy", server.base)
    server.replies = {f"{server.base}/grid": [files["vs30"]]}
    assert data("fetch", "--vs30", f"{server.base}/grid").exit_code == 0


def test_an_untrusted_certificate_is_refused(server, tmp_path):
    x509 = pytest.importorskip("cryptography.x509")
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key, name = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=127.0.0.1"),
    )
    years = [pd.Timestamp(year, 1, 1).to_pydatetime() for year in (2020, 2120)]
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
    pem = serialization.Encoding.PEM
    (tmp_path / "own.pem").write_bytes(
        certificate.sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.pem")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as secure:
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        threading.Thread(target=secure.handle_request, daemon=True).start()
        result = data("fetch", "--vs30", f"https://127.0.0.1:{secure.server_port}/grid")
    assert "does not trust" in result.output


def test_a_much_smaller_grid_does_not_replace_the_old(tmp_path, vs30_file):
    data("fetch", "--vs30", vs30_file)
    result = data("fetch", "--vs30", write_grid(tmp_path / "north.tif", invented_vs30()[:30]))
    assert "covers much less" in result.output
    assert store.kept("vs30").origin == "vs30.tif"


def test_a_damaged_copy_is_reported_and_can_be_replaced(vs30_file):
    data("fetch", "--vs30", vs30_file)
    kept = store.kept("vs30").path
    kept.write_bytes(kept.read_bytes()[:500])
    assert "damaged" in data("status").output
    with pytest.raises(SeisgisError, match="damaged"):
        site_demand(*XINHUA)
    assert data("fetch", "--vs30", vs30_file).exit_code == 0
    assert "vs30_from_grid" in site_demand(*XINHUA)["flags"]


def test_a_copy_in_a_newer_format_is_not_misread(vs30_file):
    data("fetch", "--vs30", vs30_file)
    path = store.kept("vs30").path
    pq.write_table(
        pq.read_table(path).replace_schema_metadata({"seisgis": '{"format_version": 2}'}), path
    )
    with pytest.raises(SeisgisError, match="newer seisgis"):
        site_demand(*XINHUA)


def test_a_copy_given_as_another_layer_is_refused(vs30_file):
    data("fetch", "--vs30", vs30_file)
    with pytest.raises(SeisgisError, match=r"vs30\.parquet"):
        site_demand(*XINHUA, faults=store.kept("vs30").path)


def test_an_unknown_name_is_refused():
    with pytest.raises(SeisgisError, match="faults, boundaries, vs30"):
        data("fetch", "fault.shp")
