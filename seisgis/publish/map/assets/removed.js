// The buildings that have left the inventory. They are numbered after those that it holds.

import { areaByCode, census, outlines, townshipOf, townships } from "./areas.js";
import { openDrawer } from "./drawer.js";
import { buildingCount } from "./inventory.js";
import { keyRow, swatch } from "./legend.js";
import { loadPack } from "./packs.js";
import { busy, config, counted, element, fill, present, remembered, words } from "./page.js";
import { pickRadius, ringAround, toLatLng, toPixels } from "./shapes.js";
import { choose, state } from "./state.js";

/** @import { Move } from "./card.js" */
/** @typedef {Awaited<ReturnType<typeof removedRecord>>} Removed */

const load = remembered(1, async (/** @type {string} */ name) => {
  const pack = await loadPack(name);
  return { pack, x: pack.path("x"), y: pack.path("y") };
});

const rowsIn = remembered(1, async (/** @type {string | undefined} */ code) => {
  const { pack, x, y } = await load("removed");
  const area = areaByCode.get(code ?? "");
  const isInside = (/** @type {number} */ row) =>
    !area ||
    (pack.value("town", row) === townshipOf(area).name &&
      (!area.towncode || outlines.contains(area.index, x[row], y[row])));
  return [...x.keys()].filter(isInside);
});

export const showsRemoved = () => census.facet.name === "change" && config.removed.count > 0;

/** They have a place and no other fact, so they pass no filter but that of the area. */
export async function shownRemoved() {
  const rows = census.filtered ? [] : await rowsIn(state.area);
  return { ...(await load("removed")), rows };
}

export function removedKeyRow() {
  const figure = element("span.figure");
  busy(shownRemoved().then(({ rows }) => figure.append(counted(rows.length))));
  const row = keyRow(swatch(config.removed, "cross"), config.removed.label);
  row.append(figure);
  return row;
}

/** @type {(latLng: L.LatLng, zoom: number) => Promise<number[]>} */
export async function removedAt(latLng, zoom) {
  if (!showsRemoved()) return [];
  const [{ x, y, rows }, at] = [await shownRemoved(), toPixels(latLng)];
  const distance = (/** @type {number} */ row) => Math.hypot(x[row] - at.x, y[row] - at.y);
  return rows
    .filter((row) => distance(row) <= pickRadius(zoom))
    .sort((a, b) => distance(a) - distance(b))
    .map((row) => buildingCount + row);
}

/** @param {number} building */
export async function removedRecord(building) {
  const [{ pack, x, y }, row] = [await load("removed"), building - buildingCount];
  const shown = (/** @type {string} */ name) => pack.shown(name, row);
  return {
    shown,
    id: shown("id"),
    title: shown("name") || shown("address") || shown("id"),
    position: x[row] ? toLatLng(x[row], y[row]) : null,
  };
}

/** @type {(map: L.Map, removed: Removed, move: Move | null) => void} */
export function openRemoved(map, { shown, id, title, position }, move) {
  const { label, colour, lines } = config.removed;
  const place = [shown("name") && shown("address"), shown("town"), fill(lines.id, shown)];
  const card = [
    element("h2", title),
    element(
      "p.place",
      present(place).map((text) => element("span", text)),
    ),
    element(
      "div.verdict",
      { style: { "--colour": colour } },
      element("p.action", label),
      element("p", words.removed),
      shown("class_before") && element("p", fill(lines.class_before, shown)),
    ),
    element("p.note", config.notices.join(" ")),
  ];
  openDrawer(map, card, position && ringAround(position));
  choose({ id, place: null });
  move?.(
    map,
    position,
    townships.find(({ name }) => name === shown("town")),
  );
}
