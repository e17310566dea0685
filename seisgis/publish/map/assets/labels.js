// Names on the map, and a ring chart of each area's totals. What would collide is left out.

import { openArea } from "./area_card.js";
import {
  areaByCode,
  areasAt,
  BUILDINGS_FROM_ZOOM,
  byTotal,
  census,
  extentOf,
  onCensus,
  showsTotals,
  sum,
  tallyOf,
  townships,
  townshipsIn,
  VILLAGES_FROM_ZOOM,
  villagesOf,
} from "./areas.js";
import { sharesOf } from "./legend.js";
import { overlayLabels } from "./overlays.js";
import { config, counted, element, present, WITHHELD } from "./page.js";
import { boxAround, overlap, PIXEL_ZOOM, showBox, toLatLng, widened } from "./shapes.js";

/** @import { Area, Box, Count, Point, Tally } from "./types.js" */

/**
 * @typedef {Tally & { name: string, at: Point | null, townships: Area[] }} County
 * @typedef {Area | County} Totalled
 * @typedef {Record<"width" | "height" | "spacing", number> & { at: Point, area?: Totalled, make: () => HTMLElement }} Label
 */

const LABEL_FONT_PX = 12;
const LARGEST_RING_PX = 52;
const SMALLEST_RING_PX = 38;
const TOWNSHIP_RINGS_FROM_ZOOM = 10;
const MOST_RINGS_FAR_OUT = 12; // more townships than this are summed by county
const VILLAGE_TOTALS_ZOOM = 12;
const VILLAGE_NAMES_FROM_ZOOM = 14;

const compactNumbers = new Intl.NumberFormat(config.lang, { notation: "compact" });

/** @type {(text: string) => number} */
const textWidth = (text) =>
  sum([...text].map((letter) => (letter > "\u2e7f" ? 1 : 0.58))) * LABEL_FONT_PX;
/**
 * @template {Totalled} T
 * @param {T} area
 * @returns {area is T & { at: Point }}
 */
const isShown = (area) => area.at !== null && area.total !== 0;
/** @type {<T extends Totalled>(shown: T[]) => (T & { at: Point })[]} */
const bySize = (shown) => shown.filter(isShown).sort(byTotal);

/** @param {L.Map} map */
export function startLabels(map) {
  const layer = L.layerGroup().addTo(map);
  const redraw = () => {
    layer.clearLayers();
    for (const label of labelsThatFit(map)) {
      const icon = L.divIcon({
        html: label.make(),
        className: "label",
        iconSize: [label.width, label.height],
      });
      const marker = L.marker(toLatLng(...label.at), {
        icon,
        interactive: Boolean(label.area),
        keyboard: false,
      });
      marker.on("click", () => label.area && enterArea(map, label.area)).addTo(layer);
    }
  };
  map.on("moveend overlaychange", redraw);
  onCensus(redraw);
}

/** @param {L.Map} map */
function* labelsThatFit(map) {
  const zoom = map.getZoom();
  const scale = 2 ** (zoom - PIXEL_ZOOM);
  const bounds = map.getPixelBounds();
  const [min, max] = [bounds.getTopLeft(), bounds.getBottomRight()];
  const view = [min.x, min.y, max.x, max.y];
  const near = townshipsIn(view.map((edge) => edge / scale));
  const wanted = showsTotals(zoom) ? totalLabels(zoom, near) : placeLabels(zoom, near);
  /** @type {Box[]} */
  const taken = [];
  const labelled = new Set();
  for (const label of [...wanted, ...landLabels(zoom)]) {
    const [x, y] = label.at.map((edge) => edge * scale);
    const box = [
      x - label.width / 2,
      y - label.height / 2,
      x + label.width / 2,
      y + label.height / 2,
    ];
    if (labelled.has(label.at) || !overlap(box, view) || taken.some((other) => overlap(box, other)))
      continue;
    labelled.add(label.at);
    taken.push(widened(box, label.spacing));
    yield label;
  }
}

/** @type {(map: L.Map, area: Totalled) => void} */
function enterArea(map, area) {
  if ("townships" in area) return showBox(map, boxAround(present(area.townships.map(extentOf))));
  openArea(area);
  if (!area.towncode) showBox(map, extentOf(area));
}

/**
 * In order of importance. An area whose ring finds no room may still fit as plain text.
 * @type {(zoom: number, near: Area[]) => Label[]}
 */
function totalLabels(zoom, near) {
  const byCounty = zoom < TOWNSHIP_RINGS_FROM_ZOOM && townships.length > MOST_RINGS_FAR_OUT;
  /** @type {Totalled[]} */
  const wanted = byCounty ? counties() : zoom < BUILDINGS_FROM_ZOOM ? near : areasAt(zoom, near);
  const ringed = bySize(wanted);
  const villages =
    zoom === VILLAGE_TOTALS_ZOOM ? villagesOf(near.filter(({ byVillage }) => byVillage)) : [];
  const plain = (/** @type {Totalled & { at: Point }} */ area) => ({
    ...nameLabel(area.at, `${area.name} ${counted(area.total)}`, "total"),
    area,
  });
  return [
    ...ringed.map((area) => ringLabel(area, ringed[0].total)),
    ...ringed.map((area) => ({ ...plain(area), spacing: 2 })),
    ...siteLabels(zoom),
    ...bySize(villages).map(plain),
  ];
}

/** @type {(zoom: number, near: Area[]) => Label[]} */
function placeLabels(zoom, near) {
  const places =
    zoom >= VILLAGE_NAMES_FROM_ZOOM ? villagesOf(near) : townships.length > 1 ? near : [];
  return [
    ...siteLabels(zoom),
    ...bySize(places).map((area) => nameLabel(area.at, area.name, "place")),
  ];
}

/** @type {(zoom: number) => Label[]} */
const siteLabels = (zoom) =>
  overlayLabels(zoom).map(({ at, label, kind }) => nameLabel(at, label, kind));

/**
 * The townships around the inventory, by which to find one's way without a base map.
 * @type {(zoom: number) => Label[]}
 */
function landLabels(zoom) {
  const others =
    zoom < VILLAGES_FROM_ZOOM ? [] : config.land.filter(({ code }) => !areaByCode.has(code));
  return others.map(({ at, name }) => nameLabel(at, name, "land"));
}

/** @type {() => County[]} */
function counties() {
  return [...new Set(townships.map(({ county }) => county))].map((name) => {
    const own = townships.filter(({ county }) => county === name);
    const points = present(own.map(({ at }) => at));
    const median = (/** @type {number} */ axis) =>
      points.map((at) => at[axis]).sort((a, b) => a - b)[points.length >> 1];
    return {
      name: name ?? "",
      townships: own,
      at: points.length ? [median(0), median(1)] : null,
      ...tallyOf(own),
    };
  });
}

/** @type {(at: Point, text: string, kind: string) => Label} */
function nameLabel(at, text, kind) {
  const make = () => element(`span.name.${kind}`, text);
  return { at, make, width: textWidth(text) + 6, height: 16, spacing: 16 };
}

/** @type {(area: Totalled & { at: Point }, largest: Count) => Label} */
function ringLabel(area, largest) {
  const growth = largest ? Math.sqrt((area.total ?? 0) / largest) : 0;
  const size = Math.round(SMALLEST_RING_PX + (LARGEST_RING_PX - SMALLEST_RING_PX) * growth);
  const make = () => {
    const style = { width: `${size}px`, height: `${size}px`, background: ringGradient(area) };
    const total =
      area.total === null
        ? "–"
        : area.total < 1e4
          ? counted(area.total)
          : compactNumbers.format(area.total);
    return element(
      "div.ringed",
      element("div.ring", { style }, element("b", total)),
      element("span.name", area.name),
    );
  };
  const width = Math.max(size, textWidth(area.name));
  return { at: area.at, area, make, width, height: size + 18, spacing: 0 };
}

/** @type {(area: Tally) => string} */
function ringGradient(area) {
  const shares = sharesOf(area);
  let reached = 0;
  const stops = census.facet.options.map((option, index) => {
    const from = reached;
    reached += shares[index];
    return `${option.colour} ${from}turn ${reached}turn`;
  });
  return `conic-gradient(${stops}, ${WITHHELD} ${reached}turn)`;
}
