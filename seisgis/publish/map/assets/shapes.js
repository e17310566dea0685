// Geometry, in the whole pixels of zoom 20.

/** @import { Pack } from "./packs.js" */
/** @import { Box, Outline, Pen, Tile } from "./types.js" */

const PICK_RADIUS_PX = matchMedia("(pointer: coarse)").matches ? 18 : 10;
export const PIXEL_ZOOM = 20;

/** How far a click reaches at a zoom. @type {(zoom: number) => number} */
export const pickRadius = (zoom) => PICK_RADIUS_PX * 2 ** (PIXEL_ZOOM - zoom);
/** @type {(position: L.LatLng) => Outline} */
export const ringAround = (position) => (style) =>
  L.circleMarker(position, { ...style, radius: 11 });

/** @type {(x: number, y: number) => L.LatLng} */
export const toLatLng = (x, y) => L.CRS.EPSG3857.pointToLatLng(L.point(x, y), PIXEL_ZOOM);
/** @type {(latLng: L.LatLng) => L.Point} */
export const toPixels = (latLng) => L.CRS.EPSG3857.latLngToPoint(latLng, PIXEL_ZOOM);
/** @type {(a: Box, b: Box) => boolean} */
export const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
/** @type {(box: Box, by: number) => Box} */
export const widened = (box, by) => [box[0] - by, box[1] - by, box[2] + by, box[3] + by];

/** @type {(boxes: Box[]) => Box | null} */
export function boxAround(boxes) {
  if (!boxes.length) return null;
  return [Math.min, Math.min, Math.max, Math.max].map((pick, side) =>
    boxes.reduce((best, box) => pick(best, box[side]), boxes[0][side]),
  );
}

/** @type {(map: L.Map, box: Box | null, maxZoom?: number, room?: L.FitBoundsOptions) => void} */
export function showBox(map, box, maxZoom = 17, room = {}) {
  if (!box) return;
  const bounds = L.latLngBounds(toLatLng(box[0], box[1]), toLatLng(box[2], box[3]));
  map.fitBounds(bounds, { maxZoom, padding: [12, 12], animate: false, ...room });
}

/** The polygons of outlines.py. Holes and parts are all rings, filled by the even-odd rule. */
export class Shapes {
  /** @param {Pack} pack @param {number} leastStepPx */
  constructor(pack, leastStepPx) {
    const { coarserBy, rows } = pack.columns.rings;
    this.leastStepPx = leastStepPx;
    this.count = rows;
    this.firstRing = pack.starts("rings");
    this.firstVertex = pack.starts("sizes");
    this.x = pack.path("x", coarserBy);
    this.y = pack.path("y", coarserBy);
    this.boxes = new Int32Array(4 * rows);
    for (let shape = 0; shape < rows; shape++) if (this.has(shape)) this.measure(shape);
  }

  /** @param {number} shape */
  measure(shape) {
    const { x, y } = this;
    const end = this.firstVertex[this.firstRing[shape + 1]];
    let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
    for (let i = this.firstVertex[this.firstRing[shape]]; i < end; i++) {
      left = Math.min(left, x[i]);
      right = Math.max(right, x[i]);
      top = Math.min(top, y[i]);
      bottom = Math.max(bottom, y[i]);
    }
    this.boxes.set([left, top, right, bottom], 4 * shape);
  }

  /** @param {number} shape */
  has(shape) {
    return this.firstRing[shape] < this.firstRing[shape + 1];
  }

  /** @param {number} shape */
  box(shape) {
    return this.has(shape) ? [...this.boxes.subarray(4 * shape, 4 * shape + 4)] : null;
  }

  /** @param {number} shape @param {Box} box */
  touches(shape, box) {
    const own = this.boxes;
    const at = 4 * shape;
    return (
      own[at] <= box[2] && box[0] <= own[at + 2] && own[at + 1] <= box[3] && box[1] <= own[at + 3]
    );
  }

  /**
   * Begins a path of the shape on a tile's canvas, without the vertices that would not show.
   * @param {number} shape @param {Pen} context @param {Tile} tile
   */
  trace(shape, context, { box: [left, top], scale }) {
    const { x, y, firstVertex } = this;
    const leastStep = this.leastStepPx / scale;
    context.beginPath();
    for (let ring = this.firstRing[shape]; ring < this.firstRing[shape + 1]; ring++) {
      let last = firstVertex[ring];
      context.moveTo((x[last] - left) * scale, (y[last] - top) * scale);
      for (let i = last + 1; i < firstVertex[ring + 1]; i++) {
        if (Math.abs(x[i] - x[last]) + Math.abs(y[i] - y[last]) < leastStep) continue;
        context.lineTo((x[i] - left) * scale, (y[i] - top) * scale);
        last = i;
      }
      context.closePath();
    }
  }

  /** @param {number} shape @param {number} atX @param {number} atY */
  contains(shape, atX, atY) {
    if (!this.touches(shape, [atX, atY, atX, atY])) return false;
    const { x, y, firstVertex } = this;
    let inside = false;
    for (let ring = this.firstRing[shape]; ring < this.firstRing[shape + 1]; ring++) {
      const end = firstVertex[ring + 1];
      for (let i = firstVertex[ring], j = end - 1; i < end; j = i++) {
        if (y[i] > atY === y[j] > atY) continue;
        if (atX < x[i] + ((x[j] - x[i]) * (atY - y[i])) / (y[j] - y[i])) inside = !inside;
      }
    }
    return inside;
  }

  /** @param {number} shape */
  latLngs(shape) {
    const rings = [];
    for (let ring = this.firstRing[shape]; ring < this.firstRing[shape + 1]; ring++) {
      const first = this.firstVertex[ring];
      const length = this.firstVertex[ring + 1] - first;
      rings.push(Array.from({ length }, (_, i) => toLatLng(this.x[first + i], this.y[first + i])));
    }
    return rings;
  }
}
