// Loads and reads the packs of packs.py, from the page itself or from scripts beside it.

import { config, element, fill, MissingData, surely, words } from "./page.js";

/** @import { Column } from "./types.js" */

/** @type {Map<string, (text: string) => void>} */
const awaitedPacks = new Map();
window.seisgisPack = (name, text) => awaitedPacks.get(name)?.(text);

/**
 * A script tag is the one way in which a page opened from a file may load another file.
 * @type {(name: string) => string | Promise<string>}
 */
function packText(name) {
  const inline = document.getElementById(`pack-${name}`);
  if (inline) return inline.textContent;
  return new Promise((resolve, reject) => {
    const script = element("script", { src: `${config.folder}/${name}.js` });
    awaitedPacks.set(name, resolve);
    // A sound script has resolved the promise before it counts as loaded.
    script.onload = script.onerror = () => {
      script.remove();
      reject(new MissingData(fill(words.missing_data, { folder: config.folder })));
    };
    document.head.append(script);
  });
}

/** @type {(text: string) => Uint8Array<ArrayBuffer>} */
function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/**
 * Frees the bytes now, where the browser can. Its collector lets a hundred megabytes pile up.
 * @type {(bytes: Uint8Array<ArrayBuffer>) => unknown}
 */
const release = ({ buffer }) => buffer.detached === false && buffer.transfer(0);

/** @type {(name: string) => Promise<Uint8Array<ArrayBuffer>>} */
async function inflated(name) {
  const squeezed = fromBase64(await packText(name));
  awaitedPacks.delete(name);
  const stream = surely(new Response(squeezed).body).pipeThrough(
    new DecompressionStream("deflate"),
  );
  const reader = stream.getReader();
  const pieces = [];
  for (let read = await reader.read(); !read.done; read = await reader.read())
    pieces.push(read.value);
  const bytes = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  for (const spent of [squeezed, ...pieces]) release(spent);
  return bytes;
}

/**
 * Two scripts of one name could not be told apart, so those who ask together share one load.
 * @type {<Value>(load: (name: string) => Promise<Value>) => (name: string) => Promise<Value>}
 */
function shared(load) {
  const underWay = new Map();
  return (name) => {
    if (!underWay.has(name))
      underWay.set(
        name,
        load(name).finally(() => underWay.delete(name)),
      );
    return underWay.get(name);
  };
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
export const loadText = shared(async (name) => {
  const bytes = await inflated(name);
  const text = utf8.decode(bytes);
  release(bytes);
  return text;
});
export const loadPack = shared(async (name) => new Pack(await inflated(name)));

export class Pack {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    const end = 4 + new DataView(bytes.buffer).getUint32(0, true);
    /** @type {Record<string, Column>} */
    this.columns = JSON.parse(utf8.decode(bytes.subarray(4, end)));
    this.bytes = bytes.subarray(end);
  }

  /** @param {string} name */
  wholes(name) {
    const { at, width, rows } = this.columns[name];
    if (width < 2) return width ? this.bytes.slice(at, at + rows) : new Uint8Array(rows);
    const values = width === 2 ? new Uint16Array(rows) : new Uint32Array(rows);
    for (let plane = 0; plane < width; plane++) {
      const bytes = this.bytes.subarray(at + plane * rows);
      for (let row = 0; row < rows; row++) values[row] |= bytes[row] << (8 * plane);
    }
    return values;
  }

  /**
   * Where each of a run of lengths starts, and where the last ends.
   * @param {string} name
   */
  starts(name) {
    const lengths = this.wholes(name);
    const starts = new Uint32Array(lengths.length + 1);
    for (let i = 0; i < lengths.length; i++) starts[i + 1] = starts[i] + lengths[i];
    return starts;
  }

  /** @param {string} name */
  path(name, coarserBy = 0) {
    const steps = this.wholes(name);
    const values = new Int32Array(steps.length);
    for (let i = 0, position = 0; i < steps.length; i++) {
      position += (steps[i] >>> 1) ^ -(steps[i] & 1);
      values[i] = position << coarserBy;
    }
    return values;
  }

  /** @param {string} name @param {number} row @param {number} number */
  bit(name, row, number) {
    const { at, rows } = this.columns[name];
    return (this.bytes[at + (number >> 3) * rows + row] >> (number & 7)) & 1;
  }

  /**
   * One row's text, label or number; null for unknown.
   * @param {string} name @param {number} row
   */
  value(name, row) {
    const column = this.columns[name];
    const { at, width, rows } = column;
    if (column.text) {
      column.starts ??= this.starts(name);
      const text = this.bytes.subarray(at + width * rows);
      return utf8.decode(text.subarray(column.starts[row], column.starts[row + 1])) || null;
    }
    let stored = 0;
    for (let plane = width - 1; plane >= 0; plane--) {
      stored = stored * 256 + this.bytes[at + plane * rows + row];
    }
    if (!stored) return null;
    if (column.labels) return column.labels[stored - 1];
    return (stored + column.base) / 10 ** column.decimals;
  }

  /** @param {string} name @param {number} row */
  shown(name, row) {
    return shownAs(this.columns[name], this.value(name, row));
  }
}

/** A copy of one row, which lets its pack of a megabyte go. */
export class Row {
  /** @param {Pack} pack @param {number} row @param {string[]} bitColumns */
  constructor(pack, row, bitColumns) {
    this.cells = new Map(
      Object.entries(pack.columns).map(([name, { decimals, neverZero, spare }]) => [
        name,
        { decimals, neverZero, spare, value: pack.value(name, row) },
      ]),
    );
    this.bits = new Map(
      bitColumns.map((name) => [
        name,
        Uint8Array.from({ length: 8 * pack.columns[name].width }, (_, n) => pack.bit(name, row, n)),
      ]),
    );
  }

  /** @param {string} name */
  value(name) {
    return surely(this.cells.get(name)).value;
  }

  /** @param {string} name */
  shown(name) {
    return shownAs(surely(this.cells.get(name)), this.value(name));
  }

  /** @param {string} name @param {number} number */
  bit(name, number) {
    return surely(this.bits.get(name))[number];
  }
}

/** @type {(format: Pick<Column, "decimals" | "neverZero" | "spare">, value: string | number | null) => string} */
function shownAs({ decimals: digits, neverZero, spare = 0 }, value) {
  if (typeof value !== "number") return value ?? "";
  if (neverZero && !value) return `<${(10 ** -digits).toFixed(digits)}`;
  return value.toLocaleString("en-US", {
    minimumFractionDigits: digits - spare,
    maximumFractionDigits: digits,
  });
}
