// Finds the buildings under a click. Several may share one point, and each must be reachable.

import { FOOTPRINTS_FROM_ZOOM, partsIn } from "./buildings.js";
import { locate, shapesOf } from "./inventory.js";
import { pickRadius, ringAround, toPixels, widened } from "./shapes.js";

/** @import { Building, Outline } from "./types.js" */

const SAME_POINT_PX = 2; // at zoom 20

/**
 * The footprints around a place, or else the dots at the nearest point; first by rank first.
 * @type {(latLng: L.LatLng, zoom: number) => Promise<number[]>}
 */
export async function buildingsAt(latLng, zoom) {
  const at = toPixels(latLng);
  const radius = pickRadius(zoom);
  const parts = await partsIn(
    widened([at.x, at.y, at.x, at.y], radius),
    zoom >= FOOTPRINTS_FROM_ZOOM,
  );
  /** @type {Record<"building" | "rank" | "x" | "y" | "distance", number>[][]} */
  const [around, near] = [[], []];
  for (const { block, start, end, kind, rank, x, y, shapes } of parts) {
    for (let row = start; row < end; row++) {
      if (!block.passes[kind[row]]) continue;
      const distance = Math.hypot(x[row] - at.x, y[row] - at.y);
      const isAround = shapes?.contains(row - start, at.x, at.y);
      if (!isAround && distance > radius) continue;
      const found = {
        building: block.first + row,
        rank: rank[row] || Infinity,
        x: x[row],
        y: y[row],
        distance,
      };
      (isAround ? around : near).push(found);
    }
  }
  const [nearest] = near.sort((a, b) => a.distance - b.distance);
  const stacked = near.filter(
    ({ x, y }) => Math.hypot(x - nearest.x, y - nearest.y) <= SAME_POINT_PX,
  );
  return (around.length ? around : stacked)
    .sort((a, b) => a.rank - b.rank)
    .map(({ building }) => building);
}

/**
 * A function that outlines the building in a given style, or null if it has no position.
 * @type {(record: Building) => Promise<Outline | null>}
 */
export async function outlineOf(record) {
  const position = positionOf(record);
  if (!position) return null;
  const { chunk, inChunk } = locate(record.building);
  const shapes = await shapesOf(chunk);
  if (shapes.has(inChunk)) return (style) => L.polygon(shapes.latLngs(inChunk), style);
  return ringAround(position);
}

/** @type {(record: Building) => L.LatLng | null} */
export function positionOf(record) {
  const [lat, lon] = [record.number("lat"), record.number("lon")];
  return lat === null || lon === null ? null : L.latLng(lat, lon);
}
