// Townships and villages, shaded by their totals.

import { filledOverlay } from "./overlays.js";
import { loadPack } from "./packs.js";
import { config, surely, UNKNOWN, WITHHELD } from "./page.js";
import { Shapes, toPixels } from "./shapes.js";
import { watch } from "./state.js";
import { hatching, paintedLayer } from "./tiles.js";

/** @import { Area, Box, Count, Look, Option, Pen, Tally, Tile } from "./types.js" */

export const VILLAGES_FROM_ZOOM = 11;
export const BUILDINGS_FROM_ZOOM = 13;
const WIDE_BREAKS = [10, 20, 35, 50, 70];
const NARROW_BREAKS = [1, 2, 5, 10, 20];
const HATCHED_FROM = 0.25;
const GREY_FROM = 0.5;
const BORDER_STEP_PX = 1.5;

/** @type {Area[]} */
export const areas = config.areas.map((area, index) => ({ ...area, index, villages: [] }));
export const areaByCode = new Map(areas.map((area) => [area.code, area]));
export const townships = areas.filter((area) => !area.towncode);
/** @type {(area: Area) => Area | undefined} */
const parentOf = (area) => areaByCode.get(area.towncode ?? "");
for (const area of areas) parentOf(area)?.villages.push(area);

/** @type {Shapes} */
export let outlines;

/** Loads the areas' outlines, and gives those of the land. */
export async function loadOutlines() {
  const [own, land] = await Promise.all(["areas", "land"].map(loadPack));
  outlines = new Shapes(own, BORDER_STEP_PX);
  return new Shapes(land, BORDER_STEP_PX);
}

export const census = {
  facet: config.facets[0],
  whole: config.whole,
  filtered: false,
  mostlyPinned: false, // else the totals stay at every zoom, as the pins would tell too little
  breaks: WIDE_BREAKS,
  /** @type {(() => void)[]} */
  listeners: [],
};

/** @type {(zoom: number) => boolean} */
export const showsTotals = (zoom) => zoom < BUILDINGS_FROM_ZOOM || !census.mostlyPinned;
/** @type {(area: Area) => Area} */
export const townshipOf = (area) => parentOf(area) ?? area;
/** @type {(area: Area) => Box | null} */
export const extentOf = (area) =>
  (census.mostlyPinned && area.box) || outlines.box(area.index) || area.box || null;

/** @type {(area: Area) => string} */
export function fullName(area) {
  const township = townshipOf(area);
  const names = [township.county, township.name, area !== township && area.name].filter(Boolean);
  return config.lang === "en" ? names.reverse().join(", ") : names.join("");
}

/**
 * Villages stand for a township only if they hold most of its buildings.
 * @type {(township: Area) => boolean}
 */
function goesByVillage(township) {
  const drawn = township.villages.filter((village) => outlines.has(village.index));
  const held = sum(drawn.map((village) => village.all ?? 0));
  return held > 0 && 2 * held >= (township.all ?? 0);
}

/** @type {(zoom: number, among?: Area[]) => Area[]} */
export function areasAt(zoom, among = townships) {
  return among.flatMap((area) =>
    zoom >= VILLAGES_FROM_ZOOM && area.byVillage ? area.villages : [area],
  );
}

/** @type {(among: Area[]) => Area[]} */
export const villagesOf = (among) => among.flatMap((township) => township.villages);
/** @type {(box: Box) => Area[]} */
export const townshipsIn = (box) => townships.filter(({ index }) => outlines.touches(index, box));

/** @type {(numbers: number[]) => number} */
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/**
 * A sum that includes a withheld count is withheld too.
 * @type {(counts: Count[]) => Count}
 */
const sumOf = (counts) => (counts.every((count) => count !== null) ? sum(counts) : null);

/** @type {(parts: Tally[]) => Tally} */
export const tallyOf = (parts) => ({
  total: sumOf(parts.map(({ total }) => total)),
  counts: census.facet.options.map((_, option) => sumOf(parts.map(({ counts }) => counts[option]))),
  undecided: sum(parts.map(({ undecided }) => undecided)),
});

/**
 * The buildings of the options that have a mark, such as `focus`.
 * @type {(area: Tally, mark: "focus" | "unknown") => Count}
 */
export function marked(area, mark) {
  return sumOf(area.counts.filter((_, option) => census.facet.options[option][mark]));
}

/** @type {(a: Tally, b: Tally) => number} */
export const byTotal = (a, b) => (b.total ?? 0) - (a.total ?? 0);

/** @type {(option: Option) => boolean} */
export const isJudged = (option) => !option.unknown && !option.demolished;

/**
 * The published counts of the options that pass a test. A withheld one adds nothing.
 * @type {(area: Tally, test: (option: Option) => unknown) => number}
 */
export const atLeast = (area, test) =>
  sum(area.counts.map((count, at) => (test(census.facet.options[at]) ? (count ?? 0) : 0)));

/**
 * The buildings of an area of which the shading can speak, and those of which it cannot.
 * @type {(area: Area) => { judged: number, open: number }}
 */
export function coverage(area) {
  if (census.filtered)
    return { judged: surely(area.all) - area.gone - area.undecided, open: area.undecided };
  const judged = atLeast(area, isJudged);
  return {
    judged,
    open: surely(area.total) - judged - atLeast(area, (option) => option.demolished),
  };
}

/**
 * What the shading shows. Counting the unknown among the whole would make an area look mild.
 * @type {(area: Area) => number | null}
 */
function shareOf(area) {
  const count = census.filtered ? area.total : marked(area, "focus");
  return count === null ? null : count / coverage(area).judged;
}

/** A colouring that singles out no options gives an area the colour of its commonest. */
export const shadesByShare = () =>
  census.filtered || census.facet.options.some((option) => option.focus);

/** @type {(area: Area) => Look | null} */
export function shadingOf(area) {
  if (area.total === null) return { colour: WITHHELD };
  const { judged, open } = coverage(area);
  const standing = judged + open;
  if (!standing) return null;
  const unknown = census.filtered ? open : marked(area, "unknown");
  // Whatever is withheld may all be unknown.
  if (unknown === null && open >= HATCHED_FROM * standing) return { colour: WITHHELD };
  if (unknown !== null && unknown >= GREY_FROM * standing)
    return { colour: UNKNOWN, hatched: true };
  const doubtful = census.filtered ? open : atLeast(area, (option) => option.hatched);
  const hatched = doubtful >= HATCHED_FROM * standing;
  if (area.total === 0) return hatched ? { colour: "#fff", hatched } : null;
  if (!shadesByShare()) {
    const counts = census.facet.options.map((option) =>
      atLeast(area, (o) => o === option && isJudged(o)),
    );
    return { colour: census.facet.options[counts.indexOf(Math.max(...counts))].colour, hatched };
  }
  const share = shareOf(area);
  if (share === null) return { colour: WITHHELD, hatched };
  return {
    colour: config.shades[census.breaks.filter((floor) => 100 * share >= floor).length],
    hatched,
  };
}

/** Call after the totals or the colouring have changed. */
export function censusChanged() {
  for (const township of townships) township.byVillage ??= goesByVillage(township);
  const fewPass =
    census.filtered && !townships.some((township) => (shareOf(township) ?? 0) >= 0.15);
  census.breaks = fewPass ? NARROW_BREAKS : WIDE_BREAKS;
  for (const listener of census.listeners) listener();
}

/** @type {(listener: () => void) => void} */
export function onCensus(listener) {
  census.listeners.push(listener);
  listener();
}

/** @param {L.Map} map */
export function startAreas(map) {
  const repaint = paintedLayer(map, "areas", 260, (tile) => {
    const near = townshipsIn(tile.reach);
    return near.length ? (context) => paintAreas(context, tile, near) : null;
  });
  census.listeners.push(repaint);
  watch(["layer"], repaint);
}

/** @type {(context: Pen, tile: Tile, near: Area[]) => void} */
function paintAreas(context, tile, near) {
  const trace = (/** @type {Area} */ area) => {
    const isSeen = outlines.touches(area.index, tile.reach);
    if (isSeen) outlines.trace(area.index, context, tile);
    return isSeen;
  };
  /** @type {(shown: Area[], colour: string, width: number) => void} */
  const stroke = (shown, colour, width) => {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    for (const area of shown) if (trace(area)) context.stroke();
  };
  const shaded = showsTotals(tile.zoom) && !filledOverlay();
  if (shaded) shadeAreas(context, areasAt(tile.zoom, near), trace, tile.zoom);
  if (tile.zoom >= VILLAGES_FROM_ZOOM)
    stroke(villagesOf(near), shaded ? "#ffffff8c" : "#8a939e73", 0.9);
  stroke(near, "#3f4a57b3", tile.zoom < 9 ? 0.4 : tile.zoom < VILLAGES_FROM_ZOOM ? 0.7 : 1.3);
}

/** @type {(context: Pen, shown: Area[], trace: (area: Area) => boolean, zoom: number) => void} */
function shadeAreas(context, shown, trace, zoom) {
  context.globalAlpha = zoom < 15 ? 0.88 : 0.7;
  for (const area of shown) {
    const shading = trace(area) && shadingOf(area);
    if (!shading) continue;
    for (const paint of shading.hatched ? [shading.colour, hatching(8)] : [shading.colour]) {
      context.fillStyle = paint;
      context.fill("evenodd");
    }
  }
  context.globalAlpha = 1;
}

/** @type {(latLng: L.LatLng, zoom: number) => Area | undefined} */
export function areaAt(latLng, zoom) {
  const { x, y } = toPixels(latLng);
  const holds = (/** @type {Area} */ area) => outlines.contains(area.index, x, y);
  const near = townshipsIn([x, y, x, y]);
  return areasAt(zoom, near).find(holds) ?? near.find(holds);
}
