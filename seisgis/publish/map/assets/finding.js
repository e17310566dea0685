// Finds by id, name or address, as publish/search.py does, in the lines that it wrote.

import { AddressReader } from "./address.js";
import { blocks, buildingCount } from "./inventory.js";
import { loadText } from "./packs.js";
import { busy, config, remembered } from "./page.js";

/**
 * @typedef {{ needles: string[], isExact: boolean }} Try
 * @typedef {{ pack: string, first: number }} Shelf
 * @typedef {{ text: string, starts?: Uint32Array }} Lines
 * @typedef {{ building: number, isExact: boolean }} Match
 */

export const MOST_MATCHES = 30;
const SHELVES_AHEAD = 4;
const SHELVES_KEPT = 20;

/** The buildings that have left the inventory are numbered after those that it holds.
 * @type {Shelf[]} */
const shelves = blocks.map(({ number, first }) => ({ pack: `search-${number}`, first }));
if (config.removed?.count) shelves.push({ pack: "search-removed", first: buildingCount });

const loadReader = remembered(
  1,
  async (/** @type {string} */ pack) => new AddressReader(JSON.parse(await loadText(pack))),
);
const addressReader = () => loadReader("address-rules");

const linesOf = remembered(
  SHELVES_KEPT,
  async (/** @type {Shelf} */ { pack }) => /** @type {Lines} */ ({ text: await loadText(pack) }),
);

/** @type {(text: string) => Uint32Array} */
function lineStarts(text) {
  const starts = [];
  for (let at = 0; at >= 0; at = text.indexOf("\n", at + 1)) starts.push(at);
  starts.push(text.length);
  return Uint32Array.from(starts);
}

/** For the moment between entering the search box and typing in it. */
export const unpackAhead = () => Promise.all(shelves.slice(0, SHELVES_KEPT).map(linesOf));

/** Unpacks the next few shelves while the present one is searched. */
async function* loadedShelves() {
  for (const [position, shelf] of shelves.entries()) {
    for (const ahead of shelves.slice(position + 1, position + SHELVES_AHEAD)) busy(linesOf(ahead));
    yield { first: shelf.first, lines: await linesOf(shelf) };
  }
}

/** @type {(lines: Lines, needles: string[]) => Generator<number>} */
function* rowsWith(lines, needles) {
  const { text } = lines;
  // Most shelves lack what is sought, and never need their lines counted.
  if (!lines.starts && !needles.every((needle) => text.includes(needle))) return;
  lines.starts ??= lineStarts(text);
  const { starts } = lines;
  for (let row = 0; row < starts.length - 1; ) {
    let at = 0;
    const holdsAll = needles.every((needle) => {
      at = text.indexOf(needle, starts[row]);
      return at >= 0 && at < starts[row + 1];
    });
    if (at < 0) return;
    if (holdsAll) yield row++;
    else while (starts[row + 1] <= at) row++;
  }
}

/** @type {(text: string) => string[]} */
const wordsIn = (text) => text.split(/\s+/).filter(Boolean);

/**
 * What to look for, from the exact to the merely similar, and whether a door was typed.
 * @type {(typed: string) => Promise<{ tries: Try[], namesDoor: boolean }>}
 */
export async function triesFor(typed) {
  const reader = await addressReader();
  const words = wordsIn(reader.fold(typed));
  if (!words.length) return { tries: [], namesDoor: false };
  const [area, rest] = reader.splitArea(reader.fold(reader.firstPiece(typed)));
  const door = reader.firstDoor(area, rest);
  const names = [area.county, reader.todaysTown(area), !door && area.village];
  const place = names.filter(Boolean).map((name) => `|${name}|`);
  const exact = [[`\n${words.join("")}\t`], [`\t${words.join("")}\t`]];
  const similar = [];
  if (door) {
    const { street, number, sub } = door;
    const own = `;${street}${number}${sub && "之"}${sub}號;`;
    exact.push([`\t${own}\t`, ...place], [own, ...place]);
    for (const width of reader.rules.maskWidths) {
      const last = Math.ceil(number / width) * width;
      similar.push([`;${street}${last - width + 1}~${last}號;`, ...place]);
    }
    similar.push(...["號;", "之"].map((after) => [`;${street}${number}${after}`, ...place]));
  }
  const regular = wordsIn(rest).map((word) => reader.regular(word));
  similar.push(words, [...regular.filter(Boolean), ...place]);
  const tries = [...exact, ...similar.filter((needles) => needles.length)].map((needles) => ({
    needles,
    isExact: exact.includes(needles),
  }));
  return { tries, namesDoor: door !== null };
}

/**
 * Up to one more building than is shown, the exact ones first.
 * @type {(tries: Try[], isStale: () => boolean) => Promise<Match[]>}
 */
export async function findMatches(tries, isStale) {
  // Each shelf is read once for all tries, since the page cannot hold all of Taiwan's at once.
  const found = tries.map(() => /** @type {number[]} */ ([]));
  for await (const { first, lines } of loadedShelves()) {
    if (isStale()) break;
    for (const [position, { needles }] of tries.entries()) {
      for (const row of rowsWith(lines, needles)) {
        if (found[position].length > MOST_MATCHES) break;
        found[position].push(first + row);
      }
    }
  }
  const exact = new Set(found.filter((_, position) => tries[position].isExact).flat());
  return [...new Set(found.flat())]
    .slice(0, MOST_MATCHES + 1)
    .map((building) => ({ building, isExact: exact.has(building) }));
}

/**
 * Lines hold ids without their case and spaces, so `idOf` has the last word.
 * @type {(id: string, idOf: (building: number) => Promise<string>) => Promise<number | null>}
 */
export async function findId(id, idOf) {
  const needle = `\n${wordsIn((await addressReader()).fold(id)).join("")}\t`;
  for await (const { first, lines } of loadedShelves()) {
    for (const row of rowsWith(lines, [needle]))
      if ((await idOf(first + row)) === id) return first + row;
  }
  return null;
}
