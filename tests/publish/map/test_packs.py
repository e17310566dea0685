# ruff: noqa: F401, F811
"""What Python packs, the page's own script must read back."""

import numpy as np
import pyarrow as pa

from seisgis.publish.map import packs
from seisgis.publish.map.document import import_map
from tests.browser import chromium, visit

READ_BACK = """async ([packed, rows]) => {
  const { Pack } = await import("packs.js");
  const squeezed = new Response(Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0)));
  const stream = squeezed.body.pipeThrough(new DecompressionStream("deflate"));
  const pack = new Pack(new Uint8Array(await new Response(stream).arrayBuffer()));
  const each = (read) => Array.from({ length: rows }, (_, row) => read(row));
  const values = (name) => each((row) => pack.value(name, row));
  return {
    ...Object.fromEntries(["money", "signed", "none", "label", "text"].map((n) => [n, values(n)])),
    wholes: ["zeros", "bytes", "ranks"].map((name) => [...pack.wholes(name)]),
    path: [...pack.path("path")],
    bits: [...Array(11).keys()].map((bit) => each((row) => pack.bit("bits", row, bit) === 1)),
  };
}"""


def test_every_kind_of_column_comes_back(visit, tmp_path):
    random, rows, part = np.random.default_rng(2), 40, slice(7, 31)
    money = np.where(random.random(rows) < 0.2, np.nan, random.integers(0, 10**13, rows))
    signed = random.integers(-500, 500, rows).astype(float)
    words = random.choice(["甲", "\ufeff𠀀\n", '"</script>', None], rows).tolist()
    wholes = [random.integers(0, most, rows) for most in (1, 256, 2**25)]
    path = random.integers(0, 2**28, rows)
    bits = list(random.random((11, rows)) < 0.5)
    columns = {
        "money": packs.numbers(money, 0),
        "signed": packs.numbers(signed, 2),
        "none": packs.numbers(np.full(rows, np.nan), 1),
        "label": packs.labels(pa.array(words).dictionary_encode()),
        "text": packs.texts(pa.array(["skipped", *words])[1:]),
        "bits": packs.bits(bits),
        **dict(zip(("zeros", "bytes", "ranks"), map(packs.wholes, wholes), strict=True)),
    }
    cut = {name: column[part] for name, column in columns.items()} | {"path": packs.path(path)}

    page = tmp_path / "page.html"
    page.write_text(import_map("packs.js") + '<p id="config">{}</p>', encoding="utf-8")
    read = visit(page).page.evaluate(READ_BACK, [packs.pack(cut), 24])
    assert read == {
        "money": [None if np.isnan(amount) else amount for amount in money[part]],
        "signed": (signed[part] / 100).tolist(),
        "none": [None] * 24,
        "label": words[part],
        "text": words[part],
        "wholes": [column[part].tolist() for column in wholes],
        "path": path.tolist(),
        "bits": [mask[part].tolist() for mask in bits],
    }
