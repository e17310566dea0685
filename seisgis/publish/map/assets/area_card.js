// The card of a township or village: its totals, and a township's villages.

import { areaSections } from "./area_sums.js";
import {
  areaAt,
  areaByCode,
  atLeast,
  byTotal,
  census,
  coverage,
  extentOf,
  fullName,
  isJudged,
  marked,
  onCensus,
  outlines,
  showsTotals,
  townshipOf,
  townships,
  villagesOf,
} from "./areas.js";
import { openDrawer, wantsBuilding } from "./drawer.js";
import { barParts, countRows, hasUnknown, swatch, undecidedIn } from "./legend.js";
import { byId, config, counted, element, fill, present, words } from "./page.js";
import { showBox, toLatLng } from "./shapes.js";
import { choose, state, watch } from "./state.js";

/** @import { Area, Outline, Tally } from "./types.js" */

const VILLAGES_AT_A_TIME = 100;

/** @type {(area: Area) => Outline} */
export const areaOutline = (area) => (style) => L.polygon(outlines.latLngs(area.index), style);

/** @type {(area?: Area) => void} */
export const openArea = (area) => choose({ id: null, place: area?.code });

/**
 * Names the area under the pointer, since few of them have room for a label.
 * @param {L.Map} map
 */
function startAreaTips(map) {
  const tip = L.tooltip({ direction: "top", offset: [0, -8], opacity: 1 });
  map.on("mousemove", ({ latlng }) => {
    const area = showsTotals(map.getZoom()) && areaAt(latlng, map.getZoom());
    if (!area) return void tip.remove();
    const content = element(
      "div",
      element("b", fullName(area)),
      element("p", countOf(area)),
      element("p", undecidedIn(area)),
      element("div.bar", barParts(area)),
    );
    tip.setContent(content).setLatLng(latlng).addTo(map);
  });
  map.on("mouseout movestart click", () => tip.remove());
}

/** @type {(area: Area) => string} */
const countOf = ({ total, all }) =>
  fill(total === all ? words.count : words.count_of, { count: counted(total), all: counted(all) });

/** @param {L.Map} map */
export function startAreaCards(map) {
  startAreaTips(map);
  const shown = () => !wantsBuilding() && areaByCode.get(state.place);
  watch(["place", "id"], () => {
    const area = shown();
    if (area) openDrawer(map, areaCard(map, area), areaOutline(area));
  });
  census.listeners.push(() => {
    const area = shown();
    if (!area) return;
    const hadFocus = byId("card").contains(document.activeElement);
    byId("card").replaceChildren(...areaCard(map, area));
    if (hadFocus) byId("drawer").focus({ preventScroll: true });
  });
}

/** @type {(map: L.Map, area: Area) => HTMLElement[]} */
function areaCard(map, area) {
  /** @type {(label: string, onclick: () => void) => HTMLElement} */
  const button = (label, onclick) => element("button", { onclick }, label);
  const parent = townshipOf(area);
  const filters = byId("filtered-by").textContent;
  return present([
    element("h2", fullName(area)),
    element("p.note.on-paper", config.dated),
    element("p.lead", countOf(area)),
    element("p.filtered-out", { hidden: !filters }, filters),
    element("div.bar", barParts(area)),
    element("ul.key", countRows(area)),
    element("p.note", undecidedIn(area) ?? (hasUnknown(area) && words.at_least)),
    element(
      "p.buttons",
      extentOf(area) && button(words.zoom_to, () => showBox(map, extentOf(area))),
      !config.public && button(words.only_here, () => choose({ area: area.code })),
      parent !== area && button(parent.name, () => openArea(parent)),
    ),
    element("div.sections", areaSections(area)),
    area.villages.length > 0 && villageTable(map, area),
    element("p.next-step", { hidden: !config.next_step }, config.next_step),
    element("p.note", [config.withholding, ...config.notices].filter(Boolean).join(" ")),
    element("p.note.on-paper", config.credits.join(" ")),
  ]);
}

/**
 * Areas by their count of what the shading shows.
 * @type {(listed: Area[]) => Area[]}
 */
function ranked(listed) {
  // A withheld count is seldom zero, and an area that is little known comes before a clear one.
  const focus = (/** @type {Area} */ area) => marked(area, "focus") ?? 0.5;
  const open = (/** @type {Area} */ area) => (area.total === null ? 1 : coverage(area).open);
  return listed
    .filter(holdsAny)
    .sort((a, b) => focus(b) - focus(a) || open(b) - open(a) || byTotal(a, b));
}

/** @type {(area: Tally) => boolean} */
const holdsAny = (area) => area.total !== 0 || area.undecided > 0;

/** @type {(name: Node | string, area: Tally) => HTMLElement} */
function tallyRow(name, area) {
  const [focus, unknown] = [marked(area, "focus"), marked(area, "unknown")];
  // Beside unknown buildings alone, a zero would read as an all-clear.
  const isBlind = focus === 0 && !atLeast(area, isJudged);
  const figures = [
    area.total === 0 ? "–" : counted(area.total),
    ...(hasFocus() ? [isBlind ? "–" : counted(focus)] : []),
    counted(unknown === null ? null : unknown + (area.undecided ?? 0)),
  ];
  return element(
    "tr",
    element("th", { scope: "row" }, name),
    figures.map((figure) => element("td.figure", figure)),
    element("td.wide", element("div.bar", barParts(area))),
  );
}

const hasFocus = () => census.facet.options.some(({ focus }) => focus);

/** @type {(map: L.Map, area: Area) => HTMLElement} */
function areaRow(map, area) {
  const onclick = () => {
    openArea(area);
    if (area.at) map.panInside(toLatLng(...area.at), { padding: [60, 60] });
  };
  return tallyRow(element("button.link", { onclick }, area.name), area);
}

/** @type {(heading: string, rows: HTMLElement[]) => HTMLElement} */
function areaTable(heading, rows) {
  const marks = census.facet.options.filter(({ focus, unused }) => focus && !unused);
  const focus = element(
    "th.figure",
    { title: marks.map(({ label }) => label).join(" / ") },
    marks.map((option) => swatch(option)),
    element("span.unseen", marks.map(({ label }) => label).join(" / ") || census.facet.share),
  );
  const headings = [
    element("th", heading),
    element("th.figure", words.buildings),
    hasFocus() && focus,
    element("th.figure", words.unknown),
    element("th.wide", element("span.unseen", census.facet.title)),
  ];
  return element("table.areas", element("thead", element("tr", headings)), element("tbody", rows));
}

/**
 * Its rows add up to the township. On paper a long one is cut into columns.
 * @type {(map: L.Map, township: Area) => HTMLElement}
 */
function villageTable(map, { villages, villageless }) {
  const rows = () => [
    ...ranked(villages).map((village) => areaRow(map, village)),
    ...(villageless && holdsAny(villageless) ? [tallyRow(words.villageless, villageless)] : []),
  ];
  const printed = rows();
  const columns = Math.min(Math.ceil(printed.length / 12), 4);
  const length = Math.ceil(printed.length / columns);
  const cut = Array.from({ length: columns }, (_, column) =>
    areaTable(words.village, printed.slice(column * length, (column + 1) * length)),
  );
  return element(
    "div",
    element("div.villages", areaTable(words.village, rows())),
    element("div.on-paper", element("div.in-columns", cut)),
  );
}

/**
 * The panel's list of the districts, and of the villages across them.
 * @type {(map: L.Map, sheet: string) => void}
 */
export function startAreaLists(map, sheet) {
  const redraw = (limit = VILLAGES_AT_A_TIME) => {
    const villages = ranked(villagesOf(townships));
    const rows = villages.slice(0, limit).map((village) => {
      const row = areaRow(map, village);
      row.firstElementChild?.append(element("span.note", townshipOf(village).name));
      return row;
    });
    const onclick = () => redraw(limit + VILLAGES_AT_A_TIME);
    byId(sheet).replaceChildren(
      areaTable(
        words.district,
        ranked(townships).map((township) => areaRow(map, township)),
      ),
      ...(rows.length ? [areaTable(words.village, rows)] : []),
      element("button.more", { onclick, hidden: limit >= villages.length }, words.more),
    );
    if (limit > VILLAGES_AT_A_TIME)
      rows[limit - VILLAGES_AT_A_TIME].querySelector("button")?.focus();
  };
  const redrawIfShown = () => byId(sheet).hidden || redraw();
  byId(`${sheet}-tab`).addEventListener("click", redrawIfShown);
  onCensus(redrawIfShown);
}
