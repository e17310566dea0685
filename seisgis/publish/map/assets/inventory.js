// The buildings of blocks.py: loading them, and counting those that pass the filters.
// A building is known by its number, which runs on through the blocks.

const FOOTPRINT_STEP_PX = 0.5;

const facetByName = new Map(config.facets.map((facet) => [facet.name, facet]));
const blocks = [];
const chunks = [];
let buildingCount = 0;
for (const [number, { rows, boxes }] of config.blocks.entries()) {
  const block = { number, first: buildingCount, rows };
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

const indexOf = remembered(Infinity, async (block) => {
  const pack = await loadPack(`index-${block.number}`);
  return { kind: pack.wholes("kind"), rank: pack.wholes("rank") };
});
const dotsOf = remembered(48, async (block) => {
  const pack = await loadPack(`dots-${block.number}`);
  return { x: pack.path("x"), y: pack.path("y") };
});
const shapesOf = remembered(
  64,
  async (chunk) => new Shapes(await loadPack(`shapes-${chunk.name}`), FOOTPRINT_STEP_PX),
);
const cardsOf = remembered(64, (chunk) => loadPack(`cards-${chunk.name}`));

const chunksIn = (box) => chunks.filter((chunk) => chunk.box && overlap(chunk.box, box));

function locate(building) {
  const block = blocks.findLast(({ first }) => first <= building);
  const row = building - block.first;
  const chunk = block.chunks[Math.floor(row / config.chunkRows)];
  return { block, chunk, row, inChunk: row - chunk.start };
}

/** All that the page knows of one building. */
async function recordOf(building) {
  const { block, chunk, row, inChunk } = locate(building);
  const [cards, { kind }] = await Promise.all([cardsOf(chunk), indexOf(block)]);
  return {
    building,
    value: (name) => cards.value(name, inChunk),
    shown: (name) => cards.shown(name, inChunk),
    hasLine: (line) => cards.bit("lines", inChunk, line),
    option: (name) => facetByName.get(name).options[block.options[name][kind[row]]],
    area: areas[block.area[kind[row]]],
  };
}

async function loadKinds() {
  for (const facet of config.facets) facet.all = facet.options.map(() => 0);
  for (const area of areas) area.all = 0;
  await Promise.all(
    blocks.map(async (block) => readKinds(block, await loadPack(`kinds-${block.number}`))),
  );
  for (const township of townships) {
    for (const village of township.villages) township.all += village.all;
  }
  const [classes] = config.facets;
  const anyDemolished = classes.all.at(-1) > 0;
  for (const facet of config.facets) {
    // A class with no buildings is news; an unused structure or era is clutter.
    facet.options.forEach((option, index) => {
      option.unused = option.demolished ? !anyDemolished : !facet.all[index] && facet !== classes;
    });
  }
  census.mostlyPinned = 2 * facetByName.get("pin").all[0] >= buildingCount;
}

function readKinds(block, pack) {
  const areaOfLabel = pack.columns.area.labels.map((code) => areaByCode.get(code));
  const labels = pack.wholes("area");
  const count = pack.wholes("count");
  Object.assign(block, { count, area: new Uint16Array(count.length), options: {} });
  for (let kind = 0; kind < count.length; kind++) {
    const area = areaOfLabel[labels[kind] - 1];
    block.area[kind] = area.index;
    area.all += count[kind];
  }
  for (const { name, all } of config.facets) {
    const options = (block.options[name] = pack.wholes(name));
    if (!pack.columns[name].width) all[0] += block.rows;
    else for (let kind = 0; kind < count.length; kind++) all[options[kind]] += count[kind];
  }
}

/** Where a facet has an option for the demolished, it is the last. */
const isDemolished = (block, kind) =>
  block.options.risk_class[kind] === config.facets[0].options.length - 1;

/** Each kind's option in the present colouring. */
function coloursOf(block) {
  const { name, options } = census.facet;
  const own = block.options[name];
  if (!options.at(-1).demolished) return own;
  return own.map((option, kind) => (isDemolished(block, kind) ? options.length - 1 : option));
}

const varies = (facet) => facet.all.filter(Boolean).length > 1;
const chosenCodes = (facet) => state[facet.name]?.split(",") ?? [];

/** Sets `passes` for each block's kinds, `counts` for each facet, and the totals of the areas. */
function recount() {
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

  const tally = (counts) => ({ counts, total: sumOf(counts) });
  const countsOf = ({ index }) =>
    census.facet.options.map((_, option) => byArea[index * width + option]);
  const added = (sum, area) => sum.map((count, option) => count + area.counts[option]);
  for (const area of areas) Object.assign(area, tally(countsOf(area)));
  for (const township of townships) {
    Object.assign(township, tally(township.villages.reduce(added, township.counts)));
    for (const village of township.villages) {
      township.undecided += village.undecided;
      township.gone += village.gone;
    }
  }
  census.whole = {
    ...tally(townships.reduce(added, Array(width).fill(0))),
    undecided: sumOf(townships.map(({ undecided }) => undecided)),
  };
  census.filtered = filters.length > 0;
}

/** How many filters each kind fails. Lying outside the chosen area counts as several. */
function failuresOf({ area, options }, filters, inArea) {
  const failures = new Uint8Array(area.length);
  for (let kind = 0; kind < area.length; kind++) failures[kind] = inArea[area[kind]] ? 0 : 2;
  for (const { facet, allows } of filters) {
    const own = options[facet.name];
    for (let kind = 0; kind < area.length; kind++) if (!allows[own[kind]]) failures[kind] += 1;
  }
  return failures;
}

/** Beside each option goes the count that ticking it would add, so its own filter is ignored. */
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

/** Of the buildings that fail the filters: the demolished, and those that a known fact might pass. */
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

function countAreas(block, failures, byArea) {
  const { count, area } = block;
  const colours = coloursOf(block);
  const width = census.facet.options.length;
  const passes = (block.passes = new Uint8Array(count.length));
  for (let kind = 0; kind < count.length; kind++) {
    if (failures[kind]) continue;
    passes[kind] = 1;
    byArea[area[kind] * width + colours[kind]] += count[kind];
  }
}

/** The first buildings by rank that pass the filters. The demolished have none, and come last. */
async function firstByRank(limit) {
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
