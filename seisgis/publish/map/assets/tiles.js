// A layer of canvas tiles, painted a few at a time so that the page stays responsive.

import { busy, element, HATCH, remembered, surely } from "./page.js";
import { PIXEL_ZOOM, widened } from "./shapes.js";

/** @import { Painter, Tile } from "./types.js" */

export const TILE_PX = 512;
export const TILE_MARGIN_PX = 16; // a marker may reach this far into the next tile

const PAINT_SLICE_MS = 40;

let paintQueue = Promise.resolve();
let sliceBegan = 0;

const nextTask = () =>
  new Promise((resolve) => {
    const channel = new MessageChannel(); // unlike a timer, it is not slowed when nested
    channel.port1.onmessage = resolve;
    channel.port2.postMessage(null);
  });

/** Lets the browser answer the reader between tiles, but not so often that it slows the picture. */
async function breathe() {
  if (performance.now() - sliceBegan < PAINT_SLICE_MS) return;
  await nextTask();
  sliceBegan = performance.now();
}

/**
 * `prepare(tile)` loads what the tile needs and gives a function that draws it, or nothing.
 * The result paints the layer again.
 * @param {L.Map} map
 * @param {string} name
 * @param {number} zIndex
 * @param {(tile: Tile) => Painter | null | Promise<Painter | null>} prepare
 */
export function paintedLayer(map, name, zIndex, prepare) {
  map.createPane(name).style.zIndex = `${zIndex}`;
  const layer = new L.GridLayer({
    pane: name,
    tileSize: TILE_PX,
    updateWhenZooming: false,
    keepBuffer: 1,
  });
  /** @type {Map<HTMLElement, Tile & { turn: number, canvas: HTMLCanvasElement }>} */
  const tiles = new Map();

  /** @param {HTMLCanvasElement} canvas */
  async function paint(canvas) {
    const tile = surely(tiles.get(canvas));
    const turn = ++tile.turn;
    const isStale = () => !tiles.has(canvas) || tile.turn !== turn;
    const draw = await prepare(tile);
    const painting = paintQueue.then(breathe).then(() => {
      if (isStale()) return;
      const ratio = draw?.wholePixels ? 1 : Math.min(devicePixelRatio, 2);
      canvas.width = canvas.height = draw ? TILE_PX * ratio : 1;
      if (!draw) return;
      // Thousands of small paths are drawn faster by the processor, which this setting asks for.
      const context = surely(canvas.getContext("2d", { willReadFrequently: true }));
      context.scale(ratio, ratio);
      context.lineJoin = "round";
      draw(context);
    });
    paintQueue = painting.catch(() => {});
    await painting;
  }

  /** @type {(coords: L.Coords, done: L.DoneCallback) => HTMLElement} */
  const createTile = ({ x, y, z }, done) => {
    const canvas = element("canvas", { width: 1, height: 1 });
    const scale = 2 ** (z - PIXEL_ZOOM);
    const box = [x, y, x + 1, y + 1].map((edge) => (edge * TILE_PX) / scale);
    tiles.set(canvas, {
      zoom: z,
      scale,
      box,
      reach: widened(box, TILE_MARGIN_PX / scale),
      turn: 0,
      canvas,
    });
    busy(paint(canvas).then(() => done(undefined, canvas)));
    return canvas;
  };
  layer.on("tileunload", ({ tile }) => tiles.delete(tile));
  Object.assign(layer, { createTile }).addTo(map);
  // Painting over the old picture avoids the flash of Leaflet's own redraw.
  return () => {
    for (const { canvas } of tiles.values()) busy(paint(canvas));
  };
}

/** Diagonal lines, whose spacing divides a tile so that they meet at its edges. */
export const hatching = remembered(2, (/** @type {number} */ spacing) => {
  const size = 2 * spacing;
  const context = surely(element("canvas", { width: size, height: size }).getContext("2d"));
  context.strokeStyle = HATCH;
  context.lineWidth = 1.5;
  for (const shift of [-size, 0, size]) {
    context.moveTo(shift, size);
    context.lineTo(shift + size, 0);
  }
  context.stroke();
  const pattern = surely(context.createPattern(context.canvas, "repeat"));
  pattern.setTransform(new DOMMatrix().scale(0.5));
  return pattern;
});
