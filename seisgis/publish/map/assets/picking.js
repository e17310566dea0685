// Finds the buildings under a click. Several may share one point, and each must be reachable.

const PICK_RADIUS_PX = matchMedia("(pointer: coarse)").matches ? 18 : 10;
const SAME_POINT_PX = 2; // at zoom 20

/** The footprints around a place, or else the dots at the nearest point; first by rank first. */
async function buildingsAt(latLng, zoom) {
  const at = toPixels(latLng);
  const radius = PICK_RADIUS_PX * 2 ** (PIXEL_ZOOM - zoom);
  const parts = await partsIn(
    widened([at.x, at.y, at.x, at.y], radius),
    zoom >= FOOTPRINTS_FROM_ZOOM,
  );
  const around = [];
  const near = [];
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

/** A function that outlines the building in a given style, or null if it has no position. */
async function outlineOf(record) {
  if (record.value("lon") === null) return null;
  const { chunk, inChunk } = locate(record.building);
  const shapes = await shapesOf(chunk);
  if (shapes.has(inChunk)) return (style) => L.polygon(shapes.latLngs(inChunk), style);
  return (style) => L.circleMarker(positionOf(record), { ...style, radius: 11 });
}

const positionOf = (record) => L.latLng(record.value("lat"), record.value("lon"));
