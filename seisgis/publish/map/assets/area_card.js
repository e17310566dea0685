// The card of a township or village: its totals, and a township's villages.

import {
  areaAt,
  areaByCode,
  byTotal,
  census,
  coverage,
  extentOf,
  fullName,
  marked,
  outlines,
  showsTotals,
  townshipOf,
} from "./areas.js";
import { openDrawer, wantsBuilding } from "./drawer.js";
import { barParts, countRows, hasUnknown, undecidedIn } from "./legend.js";
import { byId, config, counted, element, fill, present, words } from "./page.js";
import { showBox, toLatLng } from "./shapes.js";
import { choose, state, watch } from "./state.js";

/** @import { Area, Outline } from "./types.js" */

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
    if (area) byId("card").replaceChildren(...areaCard(map, area));
  });
}

/** @type {(map: L.Map, area: Area) => HTMLElement[]} */
function areaCard(map, area) {
  /** @type {(label: string, onclick: () => void) => HTMLElement} */
  const button = (label, onclick) => element("button", { onclick }, label);
  const parent = townshipOf(area);
  return present([
    element("h2", fullName(area)),
    element("p.lead", countOf(area)),
    element("div.bar", barParts(area)),
    element("ul.key", countRows(area)),
    element("p.note", undecidedIn(area) ?? (hasUnknown(area) && words.at_least)),
    element(
      "p.buttons",
      extentOf(area) && button(words.zoom_to, () => showBox(map, extentOf(area))),
      !config.public && button(words.only_here, () => choose({ area: area.code })),
      parent !== area && button(parent.name, () => openArea(parent)),
    ),
    area.scenario && scenarioTotals(area.scenario),
    area.villages.length > 0 && areaTable(map, area.villages, words.village),
    element("p.note", [config.withholding, ...config.notices].filter(Boolean).join(" ")),
    element("p.note.on-paper", config.credits.join(" ")),
  ]);
}

/** @type {(ranges: number[][]) => HTMLElement} */
function scenarioTotals(ranges) {
  const { heading, assumed, measures, note } = config.scenario;
  const format = new Intl.NumberFormat(config.lang, {
    notation: "compact",
    maximumSignificantDigits: 2,
  });
  const rough = (/** @type {number} */ number) => (number < 0.1 ? "<0.1" : format.format(number));
  const rows = ranges.map(([low, expected, high], measure) =>
    element(
      "p.fact",
      element("span.term", measures[measure]),
      `${rough(expected)} (${rough(low)}–${rough(high)})`,
    ),
  );
  return element(
    "section.scenario",
    element("h3", heading),
    element("p", assumed),
    rows,
    element("p.note", note),
  );
}

/**
 * Areas by their count of what the shading shows, each a link to its card.
 * @type {(map: L.Map, listed: Area[], heading: string) => HTMLElement}
 */
export function areaTable(map, listed, heading) {
  // A withheld count is seldom zero, and an area that is little known comes before a clear one.
  const focus = (/** @type {Area} */ area) => marked(area, "focus") ?? 0.5;
  const open = (/** @type {Area} */ area) => (area.total === null ? 1 : coverage(area).open);
  const rows = listed
    .filter((area) => area.total !== 0 || area.undecided)
    .sort((a, b) => focus(b) - focus(a) || open(b) - open(a) || byTotal(a, b))
    .map((area) => {
      const onclick = () => {
        openArea(area);
        if (area.at) map.panInside(toLatLng(...area.at), { padding: [60, 60] });
      };
      return element(
        "tr",
        element("th", { scope: "row" }, element("button.link", { onclick }, area.name)),
        element("td.figure", area.total === 0 ? "–" : counted(area.total)),
        element("td.wide", element("div.bar", barParts(area))),
      );
    });
  const headings = [
    element("th", heading),
    element("th.figure", words.buildings),
    element("th", census.facet.title),
  ];
  return element("table.areas", element("thead", element("tr", headings)), element("tbody", rows));
}
