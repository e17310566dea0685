// The buildings of blocks.py: loading them, and counting those that pass the filters.
// A building is known by its number, which runs on through the blocks.

import { areaByCode, areas, census, sum, tallyOf, townshipOf, townships } from "./areas.js";
import { loadPack, Row } from "./packs.js";
import { config, remembered, surely } from "./page.js";
import { overlap, Shapes } from "./shapes.js";
import { state } from "./state.js";

/** @import { Pack } from "./packs.js" */
/** @import { Area, Block, Box, Building, Chunk, Facet, Wholes } from "./types.js" */

/** @typedef {{ facet: Facet, allows: boolean[] }} Filter */

const FOOTPRINT_STEP_PX = 0.5;

export const facetByName = new Map(config.facets.map((facet) => [facet.name, facet]));
/** @type {(name: string) => Facet} */
export const facetNamed = (name) => surely(facetByName.get(name));
/** @type {Block[]} */
export const blocks = [];
/** @type {Chunk[]} */
const chunks = [];
export let buildingCount = 0;
for (const [number, { rows, boxes }] of config.blocks.entries()) {
  // `loadKinds` and `recount` add the rest.
  const block = /** @type {Block} */ ({ number, first: buildingCount, rows });
  block.chunks = boxes.map((box, index) => {
    const start = index * config.chunkRows;
    return {
      block,
      box,
      start,
      end: Math.min(start + config.chunkRows, rows),
      name: `${number}-${index}`,
    };
  });
  blocks.push(block);
  chunks.push(...block.chunks);
  buildingCount += rows;
}

export const indexOf = remembered(Infinity, async (/** @type {Block} */ block) => {
  const pack = await loadPack(`index-${block.number}`);
  return { kind: pack.wholes("kind"), rank: pack.wholes("rank") };
});
export const dotsOf = remembered(48, async (/** @type {Block} */ block) => {
  const pack = await loadPack(`dots-${block.number}`);
  return { x: pack.path("x"), y: pack.path("y") };
});
export const shapesOf = remembered(
  64,
  async (/** @type {Chunk} */ chunk) =>
    new Shapes(await loadPack(`shapes-${chunk.name}`), FOOTPRINT_STEP_PX),
);
export const cardsOf = remembered(8, (/** @type {Chunk} */ chunk) =>
  loadPack(`cards-${chunk.name}`),
);
// A list by rank takes a row or two from each of many chunks, so it is the rows that are kept.
const cardOf = remembered(1000, async (/** @type {number} */ building) => {
  const { chunk, inChunk } = locate(building);
  return new Row(await cardsOf(chunk), inChunk, ["lines", "owner"]);
});

/** @type {(box: Box) => Chunk[]} */
export const chunksIn = (box) => chunks.filter((chunk) => chunk.box && overlap(chunk.box, box));

/** @param {number} building */
export function locate(building) {
  const block = surely(blocks.findLast(({ first }) => first <= building));
  const row = building - block.first;
  const chunk = block.chunks[Math.floor(row / config.chunkRows)];
  return { block, chunk, row, inChunk: row - chunk.start };
}

/** @type {(building: number) => Promise<Building>} */
export async function recordOf(building) {
  const { block, row } = locate(building);
  const [card, { kind }] = await Promise.all([cardOf(building), indexOf(block)]);
  kindsRead.set(block, kind);
  return {
    building,
    number: (name) => {
      const value = card.value(name);
      return typeof value === "number" ? value : null;
    },
    shown: (name) => card.shown(name),
    hasLine: (sheet, line) => card.bit(sheet, line) === 1,
    option: (name) => facetNamed(name).options[block.options[name][kind[row]]],
    area: areas[block.area[kind[row]]],
  };
}

/** The kinds of the buildings whose records were read, for answers that cannot wait.
 * @type {Map<Block, Wholes>} */
const kindsRead = new Map();

/** @type {(building: number) => boolean} */
export function passesFilters(building) {
  const { block, row } = locate(building);
  return block.passes[surely(kindsRead.get(block))[row]] === 1;
}

/** The sum over an area and its villages.
 * @type {(area: Area, own: (part: Area) => number) => number} */
const within = (area, own) => own(area) + sum(area.villages.map(own));

export async function loadKinds() {
  for (const facet of config.facets) facet.all = facet.options.map(() => 0);
  const own = areas.map(() => 0);
  await Promise.all(
    blocks.map(async (block) => readKinds(block, await loadPack(`kinds-${block.number}`), own)),
  );
  for (const area of areas) area.all = within(area, ({ index }) => own[index]);
  const [classes] = config.facets;
  const anyDemolished = Boolean(classes.all.at(-1));
  for (const facet of config.facets) {
    // A class with no buildings is news; an unused structure or era is clutter.
    facet.options.forEach((option, index) => {
      option.unused = option.demolished ? !anyDemolished : !facet.all[index] && facet !== classes;
    });
  }
  census.mostlyPinned = 2 * facetNamed("pin").all[0] >= buildingCount;
}

/** @type {(block: Block, pack: Pack, byArea: number[]) => void} */
function readKinds(block, pack, byArea) {
  const areaOfLabel = surely(pack.columns.area.labels).map((code) => surely(areaByCode.get(code)));
  const labels = pack.wholes("area");
  const count = pack.wholes("count");
  Object.assign(block, { count, area: new Uint16Array(count.length), options: {} });
  for (let kind = 0; kind < count.length; kind++) {
    const area = areaOfLabel[labels[kind] - 1];
    block.area[kind] = area.index;
    byArea[area.index] += count[kind];
  }
  for (const { name, all } of config.facets) {
    const options = pack.wholes(name);
    block.options[name] = options;
    if (!pack.columns[name].width) all[0] += block.rows;
    else for (let kind = 0; kind < count.length; kind++) all[options[kind]] += count[kind];
  }
}

/**
 * Where a facet has an option for the demolished, it is the last.
 * @type {(block: Block, kind: number) => boolean}
 */
const isDemolished = (block, kind) =>
  block.options.risk_class[kind] === config.facets[0].options.length - 1;

/**
 * Each kind's option in the present colouring.
 * @type {(block: Block) => Wholes}
 */
export function coloursOf(block) {
  const { name, options } = census.facet;
  const own = block.options[name];
  if (!options.at(-1)?.demolished) return own;
  return own.map((option, kind) => (isDemolished(block, kind) ? options.length - 1 : option));
}

/** @type {(facet: Facet) => boolean} */
export const varies = (facet) => facet.all.filter(Boolean).length > 1;
/** @type {(facet: Facet) => string[]} */
export const chosenCodes = (facet) => state[facet.name]?.split(",") ?? [];

/** Sets `passes` for each block's kinds, `counts` for each facet, and the totals of the areas. */
export function recount() {
  const filters = config.facets
    .map((facet) => ({
      facet,
      allows: facet.options.map(({ code }) => chosenCodes(facet).includes(code)),
    }))
    .filter(({ allows }) => allows.includes(true));
  const only = areaByCode.get(state.area);
  const inArea = areas.map((area) => !only || area === only || townshipOf(area) === only);
  const width = census.facet.options.length;
  const byArea = new Uint32Array(areas.length * width);
  for (const area of areas) Object.assign(area, { undecided: 0, gone: 0 });
  const narrowed = filters.length > 0 || Boolean(only);
  for (const facet of config.facets)
    facet.counts = narrowed ? facet.options.map(() => 0) : facet.all;
  for (const block of blocks) {
    const failures = failuresOf(block, filters, inArea);
    if (narrowed) countOptions(block, failures, filters);
    countAreas(block, failures, byArea);
    if (filters.length) countUnjudged(block, failures, filters, inArea);
  }

  const { options } = census.facet;
  for (const area of areas) {
    const counts = options.map((_, at) => within(area, ({ index }) => byArea[index * width + at]));
    Object.assign(area, { counts, total: sum(counts) });
  }
  for (const township of townships) {
    const counts = options.map((_, at) => byArea[township.index * width + at]);
    township.villageless = { counts, total: sum(counts), undecided: township.undecided };
    township.undecided = within(township, ({ undecided }) => undecided);
    township.gone = within(township, ({ gone }) => gone);
  }
  census.whole = tallyOf(townships);
  census.filtered = filters.length > 0;
}

/**
 * How many filters each kind fails. Lying outside the chosen area counts as several.
 * @type {(block: Block, filters: Filter[], inArea: boolean[]) => Uint8Array}
 */
function failuresOf({ area, options }, filters, inArea) {
  const failures = new Uint8Array(area.length);
  for (let kind = 0; kind < area.length; kind++) failures[kind] = inArea[area[kind]] ? 0 : 2;
  for (const { facet, allows } of filters) {
    const own = options[facet.name];
    for (let kind = 0; kind < area.length; kind++) if (!allows[own[kind]]) failures[kind] += 1;
  }
  return failures;
}

/**
 * Beside each option goes the count that ticking it would add, so its own filter is ignored.
 * @type {(block: Block, failures: Uint8Array, filters: Filter[]) => void}
 */
function countOptions({ count, options }, failures, filters) {
  for (const facet of config.facets) {
    const allows = filters.find((filter) => filter.facet === facet)?.allows;
    const [own, counts] = [options[facet.name], facet.counts];
    for (let kind = 0; kind < count.length; kind++) {
      if (failures[kind] === (allows && !allows[own[kind]] ? 1 : 0))
        counts[own[kind]] += count[kind];
    }
  }
}

/**
 * Of the buildings that fail the filters: the demolished, and those that a known fact might pass.
 * @type {(block: Block, failures: Uint8Array, filters: Filter[], inArea: boolean[]) => void}
 */
function countUnjudged(block, failures, filters, inArea) {
  const { count, area, options } = block;
  const excuses = new Uint8Array(count.length);
  for (const { facet, allows } of filters) {
    const excused = facet.options.map(({ unknown }, option) => unknown && !allows[option]);
    const own = options[facet.name];
    for (let kind = 0; kind < count.length; kind++) if (excused[own[kind]]) excuses[kind] += 1;
  }
  for (let kind = 0; kind < count.length; kind++) {
    if (!failures[kind] || !inArea[area[kind]]) continue;
    if (isDemolished(block, kind)) areas[area[kind]].gone += count[kind];
    else if (excuses[kind] === failures[kind]) areas[area[kind]].undecided += count[kind];
  }
}

/** @type {(block: Block, failures: Uint8Array, byArea: Uint32Array) => void} */
function countAreas(block, failures, byArea) {
  const { count, area } = block;
  const colours = coloursOf(block);
  const width = census.facet.options.length;
  const passes = new Uint8Array(count.length);
  block.passes = passes;
  for (let kind = 0; kind < count.length; kind++) {
    if (failures[kind]) continue;
    passes[kind] = 1;
    byArea[area[kind] * width + colours[kind]] += count[kind];
  }
}

/**
 * The first buildings by rank that pass the filters. The demolished have none, and come last.
 * @type {(limit: number) => Promise<Float64Array>}
 */
export async function firstByRank(limit) {
  const SPAN = 2 ** 26; // a rank and a building's number fit one float, which sorts fast
  const keys = new Float64Array(2 * limit + 1024);
  const indexes = await Promise.all(blocks.map(indexOf));
  let [kept, cutoff] = [0, Infinity];
  for (const [number, { kind, rank }] of indexes.entries()) {
    const { passes, first, rows } = blocks[number];
    for (let row = 0; row < rows; row++) {
      const key = (rank[row] || SPAN - 1) * SPAN + first + row;
      if (key >= cutoff || !passes[kind[row]]) continue;
      keys[kept++] = key;
      if (kept === keys.length) [kept, cutoff] = [limit, keys.sort()[limit]];
    }
  }
  return keys
    .subarray(0, kept)
    .sort()
    .subarray(0, limit)
    .map((key) => key % SPAN);
}
