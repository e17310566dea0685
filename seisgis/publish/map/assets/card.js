// A building's card. Python has chosen its lines; here they are only filled in and laid out.

import { areaOutline } from "./area_card.js";
import { outlines, townshipOf } from "./areas.js";
import { openDrawer } from "./drawer.js";
import { findId } from "./finding.js";
import { recordOf } from "./inventory.js";
import { swatch } from "./legend.js";
import { byId, config, counted, element, fill, latestOnly, surely, words } from "./page.js";
import { buildingsAt, outlineOf, positionOf } from "./picking.js";
import { PIXEL_ZOOM, showBox } from "./shapes.js";
import { choose, state, watch } from "./state.js";

/** @import { Building, Content } from "./types.js" */

/**
 * @typedef {[label: string | null, text: string]} Line
 * @typedef {(map: L.Map, record: Building) => void} Move
 */

const THRESHOLDS = [30, 45, 60];
const BULLETED = new Set(["drivers", "next", "assumed", "measures", "programmes"]);

/** @type {string | undefined} */
let shownId;

/**
 * The record's lines as [label, text], by section.
 * @type {(record: Building) => Map<string, Line[]>}
 */
export function cardSections(record) {
  const shown = (/** @type {string} */ name) => config.card.constants[name] ?? record.shown(name);
  const sections = new Map();
  config.card.lines.forEach(([section, label, text], line) => {
    if (!record.hasLine(line)) return;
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
    element("p.note.on-paper", config.card.notices.join(" ")),
    element("h2.line", opening("title")),
    element(
      "p.place",
      opening("place").map((text) => element("span.line", text)),
    ),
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
  const edges = [0, ...THRESHOLDS, 100];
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
 * Opens a card, then calls `move(map, record)`. `stack` is what else lies at the same place.
 * @type {(map: L.Map, building: number, move: Move | null, stack?: number[]) => Promise<void>}
 */
export const openBuilding = latestOnly(async (isStale, map, building, move, stack) => {
  const record = await recordOf(building);
  const outline = await outlineOf(record);
  const position = positionOf(record);
  stack ??= position ? await buildingsAt(position, PIXEL_ZOOM) : [];
  if (isStale()) return;
  shownId = record.shown("id");
  openDrawer(map, buildingCard(record), outline ?? areaOutline(record.area));
  if (stack.length > 1 && stack.includes(building)) showStack(map, building, stack);
  choose({ id: shownId, place: null });
  move?.(map, record);
});

/** @type {Move} */
export function travelTo(map, record) {
  const position = positionOf(record);
  if (position) map.setView(position, Math.max(map.getZoom(), 18), { animate: false });
  else showBox(map, outlines.box(record.area.index) ?? outlines.box(townshipOf(record.area).index));
}

/**
 * The card may have taken the part of the map that was clicked.
 * @type {Move}
 */
export const keepInSight = (map, record) =>
  map.panInside(surely(positionOf(record)), { padding: [40, 40] });

/** @type {(map: L.Map, building: number, stack: number[]) => void} */
function showStack(map, building, stack) {
  const position = stack.indexOf(building);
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

/**
 * Opens the card that the address names. A view in the address is left as it is.
 * @type {(map: L.Map, hadView: boolean) => void}
 */
export function followId(map, hadView) {
  const open = latestOnly(async (isStale, /** @type {boolean} */ keepView) => {
    const { id } = state;
    const building = await findId(id);
    if (isStale() || state.id !== id) return;
    if (building === null) openDrawer(map, [element("p.lead", fill(words.no_such_id, { id }))]);
    else await openBuilding(map, building, keepView ? null : travelTo);
  });
  let isFirst = true;
  watch(["id"], () => {
    if (state.id !== shownId) {
      shownId = undefined;
      if (state.id) open(isFirst ? hadView : Boolean(state.at));
    }
    isFirst = false;
  });
}
