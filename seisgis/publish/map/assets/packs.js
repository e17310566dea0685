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

/** @type {(name: string) => Promise<Uint8Array>} */
async function inflated(name) {
  const squeezed = surely(new Response(fromBase64(await packText(name))).body);
  awaitedPacks.delete(name);
  const stream = squeezed.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
/** @type {(name: string) => Promise<string>} */
export const loadText = async (name) => utf8.decode(await inflated(name));
/** @type {(name: string) => Promise<Pack>} */
export const loadPack = async (name) => new Pack(await inflated(name));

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
    const value = this.value(name, row);
    if (typeof value !== "number") return value ?? "";
    const { decimals: digits, neverZero, spare = 0 } = this.columns[name];
    if (neverZero && !value) return `<${(10 ** -digits).toFixed(digits)}`;
    return value.toLocaleString("en-US", {
      minimumFractionDigits: digits - spare,
      maximumFractionDigits: digits,
    });
  }
}
