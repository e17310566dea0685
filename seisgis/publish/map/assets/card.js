// A building's card. Python has chosen its lines; here they are only filled in and laid out.

import { areaOutline } from "./area_card.js";
import { census, outlines, townshipOf } from "./areas.js";
import { openDrawer } from "./drawer.js";
import { findId } from "./finding.js";
import { buildingCount, passesFilters, recordOf } from "./inventory.js";
import { swatch } from "./legend.js";
import { ownerSheet } from "./owner_sheet.js";
import { byId, config, counted, element, fill, latestOnly, surely, words } from "./page.js";
import { buildingsAt, outlineOf, positionOf } from "./picking.js";
import { openRemoved, removedRecord } from "./removed.js";
import { PIXEL_ZOOM, showBox } from "./shapes.js";
import { choose, previous, state, watch } from "./state.js";

/** @import { Area, Building, Content } from "./types.js" */

/**
 * @typedef {[label: string | null, text: string]} Line
 * @typedef {(map: L.Map, position: L.LatLng | null, area?: Area) => void} Move
 */

const BULLETED = new Set(["drivers", "next", "assumed", "measures", "programmes"]);

/** @type {string | undefined} */
let shownId;
let shownBuilding = 0;

/**
 * The record's lines as [label, text], by section.
 * @type {(record: Building, sheet?: "lines" | "owner") => Map<string, Line[]>}
 */
export function cardSections(record, sheet = "lines") {
  const shown = (/** @type {string} */ name) => config.card.constants[name] ?? record.shown(name);
  const sections = new Map();
  (sheet === "owner" ? config.owner : config.card).lines.forEach(([section, label, text], line) => {
    if (!record.hasLine(sheet, line)) return;
    if (!sections.has(section)) sections.set(section, []);
    sections.get(section).push([label, fill(text, shown)]);
  });
  return sections;
}

/** @type {(record: Building) => HTMLElement[]} */
function buildingCard(record) {
  const sections = cardSections(record);
  const opening = (/** @type {string} */ name) =>
    (sections.get(name) ?? []).map(([, text]) => text);
  const headed = [...sections].filter(([name]) => name in config.card.headings);
  /** @type {[string, Line[]][]} */
  const closing = Object.entries(config.card.closing).map(([name, texts]) => [
    name,
    texts.map((text) => [null, text]),
  ]);
  const [action, ...details] = opening("verdict");
  return [
    element("h2.line", opening("title")),
    element(
      "p.place",
      opening("place").map((text) => element("span.line", text)),
    ),
    element("p.filtered-out", { id: "filtered-out", hidden: true }, words.filtered_out),
    element(
      "div.verdict",
      { style: { "--colour": record.option("risk_class").colour } },
      classChip(record, element("span.line", opening("class"))),
      action && element("p.action.line", action),
      details.map((text) => element("p.line", text)),
    ),
    element(
      "div.sections",
      [...headed, ...closing].map(([name, lines]) => cardSection(record, name, lines)),
    ),
  ];
}

/** @type {(record: Building, label: Content) => HTMLElement} */
export function classChip(record, label) {
  const shape = record.option("basis").code === "estimate" ? "round" : "diamond";
  return element("span.chip", swatch(record.option("risk_class"), shape), label);
}

/** @type {(record: Building, name: string, lines: Line[]) => HTMLElement} */
function cardSection(record, name, lines) {
  const rows = lines.map(([label, text]) =>
    label === null
      ? element(BULLETED.has(name) ? "li.line" : "p.line", text)
      : element("p.fact", element("span.term", label), element("span.line", text)),
  );
  return element(
    `section.${name}`,
    element("h3", config.card.headings[name]),
    name === "estimate" && gauge(record.number("score_low"), record.number("score_high"), "range"),
    name === "result" && gauge(record.number("score"), record.number("score"), "point"),
    BULLETED.has(name) ? element("ul", rows) : rows,
  );
}

/**
 * The score's scale with its thresholds. The section's text says the same for screen readers.
 * @type {(low: number | null, high: number | null, kind: "range" | "point") => HTMLElement | null}
 */
function gauge(low, high, kind) {
  if (low === null || high === null) return null;
  const at = (/** @type {number} */ score) => `${Math.min(Math.max(score, 0), 100)}%`;
  const edges = [0, ...config.card.limits, 100];
  const ticks = edges.map((score) =>
    element("span.tick", { style: { left: at(score) } }, `${score}`),
  );
  const zones = edges
    .slice(1)
    .map((end, zone) => element("span", { style: { width: at(end - edges[zone]) } }));
  const figure = element(
    "b",
    { style: { left: at(Math.min(Math.max((low + high) / 2, 8), 92)) } },
    kind === "range" ? `${low} – ${high}` : `${low}`,
  );
  const mark = element(`span.${kind}`, { style: { left: at(low), width: at(high - low) } });
  return element(
    "div.gauge",
    { ariaHidden: "true" },
    figure,
    element("div.zones", zones),
    mark,
    ticks,
  );
}

/**
 * Opens a card, then calls `move`. `stack` is what else lies at the same place.
 * @type {(map: L.Map, building: number, move: Move | null, stack?: number[]) => Promise<void>}
 */
export const openBuilding = latestOnly(async (isStale, map, building, move, stack) => {
  if (building >= buildingCount) {
    const gone = await removedRecord(building);
    if (isStale()) return;
    shownId = gone.id;
    openRemoved(map, gone, move);
    return showStack(map, building, stack ?? []);
  }
  const record = await recordOf(building);
  const outline = await outlineOf(record);
  const position = positionOf(record);
  stack ??= position ? await buildingsAt(position, PIXEL_ZOOM) : [];
  if (isStale()) return;
  shownId = record.shown("id");
  openDrawer(map, buildingCard(record), outline ?? areaOutline(record.area));
  byId("card").after(ownerSheet(cardSections(record, "owner")));
  byId("print").textContent = words.print_sheet;
  shownBuilding = building;
  explainHiding();
  showStack(map, building, stack);
  choose({ id: shownId, place: null });
  move?.(map, position, record.area);
});

/** A building that was searched for or linked to may not be among those drawn. */
function explainHiding() {
  const note = document.getElementById("filtered-out");
  if (note) note.hidden = passesFilters(shownBuilding);
}

/** @type {Move} */
export function travelTo(map, position, area) {
  if (position) map.setView(position, Math.max(map.getZoom(), 18), { animate: false });
  else if (area) showBox(map, outlines.box(area.index) ?? outlines.box(townshipOf(area).index));
}

/** @type {Move} */
function travelIfOutOfSight(map, position, area) {
  if (position && !map.getBounds().contains(position)) travelTo(map, position, area);
}

/**
 * The card may have taken the part of the map that was clicked.
 * @type {Move}
 */
export const keepInSight = (map, position) =>
  map.panInside(surely(position), { padding: [40, 40] });

/** @type {(map: L.Map, building: number, stack: number[]) => void} */
function showStack(map, building, stack) {
  const position = stack.indexOf(building);
  if (stack.length < 2 || position < 0) return;
  /** @type {(by: number, label: string, sign: string) => HTMLElement} */
  const step = (by, label, sign) => {
    const onclick = async () => {
      await openBuilding(map, stack[(position + by + stack.length) % stack.length], null, stack);
      byId("stack").querySelectorAll("button")[by > 0 ? 1 : 0]?.focus();
    };
    return element("button", { onclick, ariaLabel: label }, sign);
  };
  const where = fill(words.stack, { position: position + 1, count: counted(stack.length) });
  byId("stack").replaceChildren(step(-1, words.previous, "‹"), where, step(1, words.next, "›"));
}

/** @type {(building: number) => Promise<string>} */
const idOf = async (building) =>
  building < buildingCount
    ? (await recordOf(building)).shown("id")
    : (await removedRecord(building)).id;

/**
 * Opens the card that the address names. A view that came with it stays, if it shows the building.
 * @type {(map: L.Map, hadView: boolean) => void}
 */
export function followId(map, hadView) {
  const open = latestOnly(async (isStale, /** @type {boolean} */ keepView) => {
    const { id } = state;
    const building = await findId(id, idOf);
    if (isStale() || state.id !== id) return;
    if (building === null) openDrawer(map, [element("p.lead", fill(words.no_such_id, { id }))]);
    else await openBuilding(map, building, keepView ? travelIfOutOfSight : travelTo);
  });
  census.listeners.push(explainHiding);
  let isFirst = true;
  watch(["id"], () => {
    if (state.id !== shownId) {
      shownId = undefined;
      if (state.id) open(isFirst ? hadView : Boolean(state.at) && state.at !== previous.at);
    }
    isFirst = false;
  });
}
