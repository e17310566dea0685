// Finds by id, name or address. A block's lines are one string, which indexOf scans fast enough.

import { blocks, recordOf } from "./inventory.js";
import { loadText } from "./packs.js";
import { busy, remembered } from "./page.js";

/** @import { Block } from "./types.js" */

export const MOST_MATCHES = 30;
const SECTION_NUMERALS = "一二三四五六七八九";

/**
 * Evens out the ways in which people type the same address.
 * @type {(text: string) => string}
 */
export function folded(text) {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll(" ", "")
    .replaceAll("臺", "台")
    .replace(
      /[一二三四五六七八九](?=段)/g,
      (numeral) => `${SECTION_NUMERALS.indexOf(numeral) + 1}`,
    );
}

/** Each line starts with a line break: "\nid\tname\taddress". */
const namesOf = remembered(20, async (/** @type {Block} */ block) => {
  const text = folded(await loadText(`names-${block.number}`));
  const starts = new Uint32Array(block.rows + 1).fill(text.length);
  for (let row = 0, at = 0; row < block.rows; row++, at = text.indexOf("\n", at + 1))
    starts[row] = at;
  return { text, starts };
});

/**
 * The rows whose line holds the needle, with the line.
 * @type {(names: { text: string, starts: Uint32Array }, needle: string) => Generator<[number, string]>}
 */
function* linesWith({ text, starts }, needle) {
  let row = 0;
  for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, starts[row + 1])) {
    while (starts[row + 1] <= at) row++;
    yield [row, text.slice(starts[row], starts[row + 1])];
  }
}

/** @type {(id: string) => string} */
const idNeedle = (id) => `\n${folded(id.replaceAll("\n", ""))}\t`;

/** @type {(id: string) => Promise<number | null>} */
export async function findId(id) {
  for (const [position, block] of blocks.entries()) {
    for (const ahead of blocks.slice(position, position + 4)) busy(namesOf(ahead));
    for (const [row] of linesWith(await namesOf(block), idNeedle(id))) {
      if ((await recordOf(block.first + row)).shown("id") === id) return block.first + row;
    }
  }
  return null;
}

/**
 * A term is found as typed. A street and number is also found in a list or range of numbers.
 * @type {(typed: string) => { needle: string, fits: (line: string) => boolean }}
 */
function searchTerm(typed) {
  const [, street, door] = typed.match(/^(.*[路街道段巷弄])(\d+)號$/) ?? [];
  if (!street) return { needle: typed, fits: (line) => line.includes(typed) };
  const holdsDoor = (/** @type {string} */ rest) =>
    (rest.match(/^[\d之、,~至\-號]+(?=號)/)?.[0].split(/[、,]/) ?? []).some((part) => {
      const [low, high = low] = part.split(/[~至]/).map((number) => parseInt(number, 10));
      return low <= Number(door) && Number(door) <= high;
    });
  return {
    needle: street,
    fits: (line) => line.includes(typed) || line.split(street).slice(1).some(holdsDoor),
  };
}

/**
 * Up to one more building than is shown, a matching id first.
 * @type {(query: string, isStale: () => boolean) => Promise<number[]>}
 */
export async function findText(query, isStale) {
  const terms = query.split(/\s+/).map(folded).filter(Boolean).map(searchTerm);
  const [{ needle }] = [...terms].sort((a, b) => b.needle.length - a.needle.length);
  const mayBeAnId = !/\p{Script=Han}/u.test(query);
  /** @type {number[][]} */
  const [exact, partial] = [[], []];
  for (const block of blocks) {
    if (isStale() || (partial.length > MOST_MATCHES && !mayBeAnId)) break;
    const names = await namesOf(block);
    for (const [row] of linesWith(names, idNeedle(query))) exact.push(block.first + row);
    for (const [row, line] of linesWith(names, needle)) {
      if (partial.length > MOST_MATCHES) break;
      if (terms.every(({ fits }) => fits(line))) partial.push(block.first + row);
    }
  }
  return [...new Set([...exact, ...partial])];
}
