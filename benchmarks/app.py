"""Time the app's pages on a city against the demo's, and then crowd it during a run.

    python -m benchmarks.app CITY.parquet DIR [--users 20]

The city is given addresses and screened into DIR, as by ``search_speed.py``, unless DIR already
holds that run. Each figure is the median of requests that all differ, to `seisgis app` in a process
of its own. The users then read and enter notes until a run has ended and its results are shown.
The notes stay in DIR's register.
"""

import argparse
import http.client
import random
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote, urlencode, urlsplit

import psutil

from benchmarks.search_speed import screen_with_addresses
from seisgis.cases import buildings, register
from seisgis.schema.stored import find_run

MOST_TIMES, MOST_MEGABYTES = 3, 1000
REQUESTS, PAUSE_S, LONGEST_RUN_S = 21, 2.0, 900
COMMAND = (sys.executable, "-m", "seisgis")
FILTERS = ("risk_class=very_high,high", "storeys=4,6&structure=rc", "use=residential&era=1982-1997")


class User:
    def __init__(self, address):
        parts, self.cookie = urlsplit(address), ""
        self.port = parts.port
        self.ask(f"/?{parts.query}", expected=303)
        self.token = re.search(r'csrf-token" content="([^"]+)', self.ask("/run"))[1]

    def ask(self, path, form=None, expected=200):
        headers = {"Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded"}
        body = None if form is None else urlencode(form | {"csrf_token": self.token})
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as server:
            server.request("GET" if form is None else "POST", path, body, headers)
            answer = server.getresponse()
            text = answer.read().decode("utf-8")
        self.cookie = answer.getheader("Set-Cookie", self.cookie).partition(";")[0]
        if answer.status != expected or "notice error" in text:
            raise RuntimeError(f"{path}: {answer.status}")
        return text

    def seconds(self, path):
        began = time.perf_counter()
        self.ask(path)
        return time.perf_counter() - began


@contextmanager
def serving(folder):
    """Gives the app's address, and a list to which its memory is added as it goes."""
    command = [*COMMAND, "app", str(folder), "--port", "0", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, encoding="utf-8", **pipes) as server:
        megabytes, stop = [], threading.Event()

        def watch(process):
            while not stop.wait(0.02):
                megabytes.append(process.memory_info().rss / 1e6)

        watcher = threading.Thread(target=watch, args=[psutil.Process(server.pid)])
        watcher.start()
        try:
            yield server.stdout.readline().strip(), megabytes
        finally:
            stop.set()
            watcher.join()
            server.terminate()


def sample(folder):
    table = buildings.in_results(find_run(folder), None, ["id", "address", "town", "towncode"])
    table = table.filter(table["address"].is_valid())
    return table.take(random.Random(0).sample(range(table.num_rows), REQUESTS)).to_pylist()


def pages(n, b):
    road = re.sub(r"\d.*", "", b["address"])
    return {
        "list": f"/buildings?page={n + 1}",
        "list, filtered": f"/buildings?{FILTERS[n % 3]}&page={n // 3 + 1}",
        "list, a district, sorted": f"/buildings?area={b['towncode']}&sort=-storeys&page={n % 5}",
        "search, an address": f"/buildings?q={quote(b['address'])}",
        "search, an id": f"/buildings?q={quote(b['id'])}",
        "search, a road": f"/buildings?q={quote(road)}",
        "search, nothing found": f"/buildings?q={quote(f'無此路{n + 1}號')}",
        "counter": f"/counter?q={quote(b['address'] + '3樓')}",
        "building": f"/building/{quote(b['id'], safe='')}",
    }


def timed(address, chosen):
    user, asked = User(address), [pages(*each) for each in enumerate(chosen)]
    first = [user.seconds(asked[0][name]) for name in ("list", "counter")]
    return first, {n: statistics.median(user.seconds(a[n]) for a in asked) for n in asked[0]}


def crowd(address, folder, chosen, count):
    before, mark, began = find_run(folder), uuid.uuid4().hex, time.monotonic()
    User(address).ask("/run", {}, expected=303)

    def work(number):
        user, rng, sent, waits, failed = User(address), random.Random(number), [], [], []
        rounds_left = 2  # once the run has ended
        while rounds_left and time.monotonic() - began < LONGEST_RUN_S:
            rounds_left -= find_run(folder) != before
            b = rng.choice(chosen[:3])  # so that several are on one case
            sent.append(f"{mark} {number} {len(sent)}")
            try:
                user.ask("/building/event", {"id": b["id"], "event": "note", "note": sent[-1]}, 303)
                for path in rng.sample(["/today", *pages(number, b).values()], 2):
                    waits.append(user.seconds(path))
                    time.sleep(rng.uniform(0, 2 * PAUSE_S))
            except (OSError, RuntimeError, http.client.HTTPException) as error:
                failed.append(error)
        return sent, waits, failed

    with ThreadPoolExecutor(count) as pool:
        parts = zip(*pool.map(work, range(count)), strict=True)
    sent, waits, failed = ([each for own in part for each in own] for part in parts)
    kept = Counter(entry.note for entry in register.entries(folder))
    print(f"{count} users, {len(waits) + len(sent):,} requests in {time.monotonic() - began:.0f} s")
    print(f"  a page: median {statistics.median(waits):.2f} s, longest {max(waits):.1f} s")
    return [
        ("failed requests", len(failed), 0),
        (f"of {len(sent):,} events, lost or doubled", sum(kept[note] != 1 for note in sent), 0),
        ("runs that did not end", int(find_run(folder) == before), 0),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("city", type=Path)
    parser.add_argument("out", type=Path, metavar="DIR")
    parser.add_argument("--users", type=int, default=20, help="0 skips the crowd and its run.")
    parser.add_argument("--demo", type=Path, help="A folder of `seisgis demo`, to use again.")
    given = parser.parse_args()
    folder = given.out / "results"
    if not (folder / "latest").exists():
        screen_with_addresses(given.city, given.out)
    if given.users and not (folder / "rerun.toml").exists():
        settings = 'inventory = ["../addressed.parquet"]\nout = "."\ninvented = true\n'
        (folder / "rerun.toml").write_text(settings, encoding="utf-8")
    (folder / ".seisgis" / "behind").unlink(missing_ok=True)  # or a run starts under the timings
    with tempfile.TemporaryDirectory() as scratch:
        if not (demo := given.demo):
            demo = Path(scratch) / "demo"
            subprocess.run([*COMMAND, "demo", "--out", demo], check=True, capture_output=True)
        with serving(demo) as (address, _):
            small = timed(address, sample(demo))[1]
    chosen = sample(folder)
    with serving(folder) as (address, megabytes):
        first, large = timed(address, chosen)
        print(
            "After a run, the first page takes {:.1f} s and the first search {:.1f} s".format(
                *first
            )
        )
        for name, seconds in large.items():
            times = seconds / small[name]
            figures = f"{seconds * 1e3:5.0f} ms /{small[name] * 1e3:4.0f} ms = {times:4.2f}"
            print(f"{name:<34}{figures}  limit {MOST_TIMES}  {verdict(times < MOST_TIMES)}")
        counts = crowd(address, folder, chosen, given.users) if given.users else []
    for name, found, limit in [*counts, ("server's peak, MB", max(megabytes), MOST_MEGABYTES)]:
        print(f"{name:<34}{found:5.0f}  limit {limit}  {verdict(found <= limit)}")


def verdict(is_met):
    return "met" if is_met else "MISSED"


if __name__ == "__main__":
    main()
