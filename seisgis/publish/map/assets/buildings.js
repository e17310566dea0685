// Draws single buildings: dots from zoom 13, footprints from 16, outlined from 17.

import { BUILDINGS_FROM_ZOOM, census } from "./areas.js";
import {
  buildingCount,
  chunksIn,
  coloursOf,
  dotsOf,
  facetNamed,
  indexOf,
  shapesOf,
} from "./inventory.js";
import { keyRow, swatch } from "./legend.js";
import { config, element, INK, remembered, words } from "./page.js";
import { removedKeyRow, shownRemoved, showsRemoved } from "./removed.js";
import { hatching, paintedLayer, TILE_MARGIN_PX, TILE_PX } from "./tiles.js";

/** @import { Shapes } from "./shapes.js" */
/** @import { Block, Box, Content, Look, Option, Pen, Point, Tile } from "./types.js" */

/** @typedef {Awaited<ReturnType<typeof partsIn>>} Parts */

export const FOOTPRINTS_FROM_ZOOM = 16;
const OUTLINES_FROM_ZOOM = 17;
const FEW_DOTS = 3_000;
const SCENARIO_FACETS = ["intensity", "damage"];
const DIAMOND = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
];

/**
 * The ways in which a building can look, each drawn over those before it.
 * @type {Look[]}
 */
let looks = [];
/**
 * Gives for each of a block's kinds a position in `looks`, or 0 if it is filtered out.
 * @type {(block: Block) => Uint8Array}
 */
let lookOfKinds;

export function restyle() {
  const { options } = census.facet;
  // The worst wins a shared pixel, and unknown is never hidden under what looks safe.
  const weight = (/** @type {Option} */ option) =>
    option.demolished ? 0 : option.focus ? 3 : option.hatched ? 2 : 1;
  const rising = [...options].reverse().sort((a, b) => weight(a) - weight(b));
  looks = [
    { colour: "" },
    ...rising.flatMap((look) => [look, { ...look, engineered: !look.demolished }]),
  ];
  const estimatedLook = options.map((option) => looks.indexOf(option));
  lookOfKinds = remembered(Infinity, (/** @type {Block} */ block) => {
    const [colours, { basis }] = [coloursOf(block), block.options];
    return block.passes.map(
      (passes, kind) => passes && estimatedLook[colours[kind]] + (basis[kind] ? 1 : 0),
    );
  });
}

/** @param {L.Map} map */
export function startBuildings(map) {
  const repaint = paintedLayer(map, "buildings", 350, async (tile) => {
    if (tile.zoom < BUILDINGS_FROM_ZOOM) return null;
    const close = tile.zoom >= FOOTPRINTS_FROM_ZOOM;
    const [parts, removed] = await Promise.all([
      partsIn(tile.reach, close),
      showsRemoved() && shownRemoved(),
    ]);
    if (!parts.length && !removed) return null;
    const crowded = !close && config.folder !== null; // only a large inventory has a folder
    const draw = (/** @type {Pen} */ context) => {
      (crowded ? drawPixels : drawShapes)(context, tile, parts);
      if (removed) drawRemoved(context, tile, removed);
    };
    return Object.assign(draw, { wholePixels: crowded });
  });
  census.listeners.push(repaint);
}

/**
 * The chunks that reach into a box, with their points and, if wanted, their footprints.
 * @param {Box} box @param {boolean} withShapes
 */
export function partsIn(box, withShapes) {
  return Promise.all(
    chunksIn(box).map(async (chunk) => {
      const [index, dots, shapes] = await Promise.all([
        indexOf(chunk.block),
        dotsOf(chunk.block),
        withShapes ? shapesOf(chunk) : null,
      ]);
      return { ...chunk, ...index, ...dots, shapes };
    }),
  );
}

/** @type {(context: Pen, tile: Tile, parts: Parts) => void} */
function drawShapes(context, tile, parts) {
  const [left, top, right, bottom] = tile.reach;
  /** @type {[Shapes, number][][]} */
  const footprints = looks.map(() => []);
  /** @type {Point[][]} */
  const markers = looks.map(() => []);
  for (const { block, start, end, kind, x, y, shapes } of parts) {
    const lookOfKind = lookOfKinds(block);
    for (let row = start; row < end; row++) {
      const look = lookOfKind[kind[row]];
      if (!look) continue;
      const hasFootprint = shapes?.has(row - start);
      if (hasFootprint && shapes?.touches(row - start, tile.reach))
        footprints[look].push([shapes, row - start]);
      if (hasFootprint && !looks[look].engineered) continue;
      if (x[row] >= left && x[row] <= right && y[row] >= top && y[row] <= bottom) {
        markers[look].push([
          (x[row] - tile.box[0]) * tile.scale,
          (y[row] - tile.box[1]) * tile.scale,
        ]);
      }
    }
  }
  for (const [look, own] of footprints.entries())
    if (own.length) drawFootprints(context, tile, looks[look], own);
  for (const [look, own] of markers.entries())
    if (own.length) drawMarkers(context, markerRadius(tile.zoom), looks[look], own);
  if (tile.zoom >= OUTLINES_FROM_ZOOM) drawStackCounts(context, markers.flat());
}

/**
 * The caller sets the look's colour once, since parsing it costs as much as a small shape.
 * @type {(context: Pen, look: Look, hatchSpacing: number, outlined?: boolean) => void}
 */
function paintPath(context, look, hatchSpacing, outlined) {
  if (!look.demolished) context.fill("evenodd");
  if (look.hatched && hatchSpacing) {
    context.fillStyle = hatching(hatchSpacing);
    context.fill("evenodd");
    context.fillStyle = look.colour;
  }
  if (outlined || look.demolished) context.stroke();
}

/** @type {(context: Pen, tile: Tile, look: Look, footprints: [Shapes, number][]) => void} */
function drawFootprints(context, tile, look, footprints) {
  const outlined = tile.zoom >= OUTLINES_FROM_ZOOM;
  context.fillStyle = look.colour;
  context.strokeStyle = look.engineered || look.demolished ? INK : "#1d273373";
  context.lineWidth = look.engineered && outlined ? 2 : 0.6;
  context.setLineDash(look.demolished ? [2, 2] : []);
  for (const [shapes, shape] of footprints) {
    shapes.trace(shape, context, tile);
    paintPath(context, look, tile.zoom < 19 ? 4 : 8, outlined || look.engineered);
  }
  context.setLineDash([]);
}

/** @type {(zoom: number) => number} */
function markerRadius(zoom) {
  const steps = zoom - BUILDINGS_FROM_ZOOM;
  return Math.min(buildingCount < FEW_DOTS ? 3.2 + 0.7 * steps : 1.4 * 1.45 ** steps, 7);
}

/**
 * An estimate is a circle, an engineer's result a diamond.
 * @type {(context: Pen, radius: number, look: Look, points: Point[]) => void}
 */
function drawMarkers(context, radius, look, points) {
  context.fillStyle = look.colour;
  if (look.engineered) return drawDiamonds(context, Math.max(1.2 * radius, 5), look, points);
  Object.assign(context, { strokeStyle: look.demolished ? INK : "#1d273399", lineWidth: 0.6 });
  for (const [x, y] of points) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    paintPath(context, look, radius > 2 ? 4 : 0, radius > 2.5);
  }
}

/**
 * The edge is white inside dark, to show against any colour.
 * @type {(context: Pen, reach: number, look: Look, points: Point[]) => void}
 */
function drawDiamonds(context, reach, look, points) {
  for (const [x, y] of points) {
    context.beginPath();
    for (const [dx, dy] of DIAMOND) context.lineTo(x + dx * reach, y + dy * reach);
    context.closePath();
    Object.assign(context, { strokeStyle: INK, lineWidth: 3.6 });
    context.stroke();
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 1.4 });
    paintPath(context, look, 4, true);
  }
}

/** @type {(context: Pen, points: Point[]) => void} */
function drawStackCounts(context, points) {
  const stacks = new Map();
  for (const point of points) {
    const key = `${point}`;
    stacks.set(key, { point, count: (stacks.get(key)?.count ?? 0) + 1 });
  }
  Object.assign(context, { font: "bold 11px sans-serif", textAlign: "center", lineWidth: 3 });
  Object.assign(context, { fillStyle: INK, strokeStyle: "#fff" });
  for (const {
    point: [x, y],
    count,
  } of stacks.values()) {
    if (count === 1) continue;
    context.strokeText(`${count}`, x + 8, y - 6);
    context.fillText(`${count}`, x + 8, y - 6);
  }
}

/**
 * A path for each of a million dots would take seconds.
 * @type {(context: Pen, tile: Tile, parts: Parts) => void}
 */
function drawPixels(context, { box: [left, top], scale, zoom }, parts) {
  const size = zoom - BUILDINGS_FROM_ZOOM + (zoom === BUILDINGS_FROM_ZOOM ? 2 : 1);
  const winners = new Uint8Array(TILE_PX * TILE_PX);
  /** @type {Point[][]} */
  const engineered = looks.map(() => []);
  for (const { block, start, end, kind, x, y } of parts) {
    const lookOfKind = lookOfKinds(block);
    for (let row = start; row < end; row++) {
      const look = lookOfKind[kind[row]];
      const across = Math.round((x[row] - left) * scale - size / 2);
      const down = Math.round((y[row] - top) * scale - size / 2);
      if (
        !look ||
        Math.min(across, down) < -TILE_MARGIN_PX ||
        Math.max(across, down) > TILE_PX + TILE_MARGIN_PX
      )
        continue;
      if (looks[look].engineered) engineered[look].push([across + size / 2, down + size / 2]);
      stamp(winners, across, down, size, look);
    }
  }
  const rgba = (/** @type {string} */ colour) =>
    [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)).concat(255);
  const bytes = Uint8Array.from(
    looks.flatMap((look) => (look.colour && !look.demolished ? rgba(look.colour) : [0, 0, 0, 0])),
  );
  const colours = new Uint32Array(bytes.buffer);
  const image = context.createImageData(TILE_PX, TILE_PX);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < pixels.length; i++) pixels[i] = colours[winners[i]];
  context.putImageData(image, 0, 0);
  engineered.forEach((own, look) => {
    const onTop = own.filter(
      ([x, y]) => !(winners[Math.floor(y) * TILE_PX + Math.floor(x)] > look),
    );
    if (onTop.length) drawMarkers(context, size, looks[look], onTop);
  });
}

/** @type {(winners: Uint8Array, across: number, down: number, size: number, look: number) => void} */
function stamp(winners, across, down, size, look) {
  for (let y = Math.max(down, 0); y < Math.min(down + size, TILE_PX); y++) {
    for (let x = Math.max(across, 0); x < Math.min(across + size, TILE_PX); x++) {
      if (winners[y * TILE_PX + x] < look) winners[y * TILE_PX + x] = look;
    }
  }
}

/** @type {(context: Pen, tile: Tile, removed: Awaited<ReturnType<typeof shownRemoved>>) => void} */
function drawRemoved(context, { box, reach, scale }, { x, y, rows }) {
  Object.assign(context, { strokeStyle: config.removed.colour, lineWidth: 2 });
  for (const i of rows) {
    if (x[i] < reach[0] || x[i] > reach[2] || y[i] < reach[1] || y[i] > reach[3]) continue;
    const [across, down] = [(x[i] - box[0]) * scale, (y[i] - box[1]) * scale];
    context.beginPath();
    for (const slant of [-4, 4]) {
      context.moveTo(across - 4, down - slant);
      context.lineTo(across + 4, down + slant);
    }
    context.stroke();
  }
}

/**
 * The legend's rows for the symbols that this run uses.
 * @type {(zoom: number) => Content[]}
 */
export function symbolRows(zoom) {
  const single = zoom >= BUILDINGS_FROM_ZOOM;
  const basis = facetNamed("basis");
  const white = { colour: "#fff" };
  return [
    SCENARIO_FACETS.includes(census.facet.name) && element("li.note", config.scenario.assumed),
    !single && census.mostlyPinned && element("li.note.on-screen", words.zoom_hint),
    single &&
      zoom < FOOTPRINTS_FROM_ZOOM &&
      config.folder !== null &&
      element("li.note", words.overlap),
    showsRemoved() && removedKeyRow(),
    single && basis.all[0] < buildingCount && keyRow(swatch(white, "diamond"), words.engineered),
    single &&
      basis.all[0] > 0 &&
      element("li.note", basis.all[0] < buildingCount ? words.rest_estimated : words.all_estimated),
  ];
}
