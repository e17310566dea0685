// The parts of an area's card that no filter changes: its budget, its cases and the scenario.

import { sum } from "./areas.js";
import { config, counted, element, words } from "./page.js";

/** @import { Area, Content } from "./types.js" */

/** @type {(area: Area) => Content[]} */
export const areaSections = (area) => [
  area.sums && config.sums.steps && budgetSection(area, area.sums, config.sums.steps),
  area.sums && config.sums.cases && caseSection(area.sums, config.sums.cases),
  area.scenario && scenarioSection(area.scenario),
];

/** A table of figures, with their total. @type {(headings: string[], rows: [string, number[]][]) => HTMLElement} */
function totalled([first, ...headings], rows) {
  /** @type {(row: [string, number[]]) => HTMLElement} */
  const line = ([label, figures]) =>
    element(
      "tr",
      element("th", { scope: "row" }, label),
      figures.map((figure) => element("td.figure", counted(Math.round(figure)))),
    );
  const totals = headings.map((_, column) => sum(rows.map(([, figures]) => figures[column])));
  const head = [element("th", first), ...headings.map((text) => element("th.figure", text))];
  return element(
    "table.sums",
    element("thead", element("tr", head)),
    element("tbody", rows.map(line)),
    element("tfoot", line([words.total, totals])),
  );
}

/** @type {(area: Area, sums: Record<string, number>, steps: Record<string, string>) => HTMLElement} */
function budgetSection(area, sums, steps) {
  /** @type {(figures: (of: (name: string) => number) => number[]) => [string, number[]][]} */
  const rows = (figures) =>
    Object.entries(steps).map(([step, label]) => [
      label,
      figures((name) => sums[`${step}.${name}`] ?? 0),
    ]);
  const counts = rows((of) => [of("waiting"), of("funded"), of("waiting") - of("funded")]);
  const money = rows((of) => [of("cost_ntd"), of("city_ntd"), of("cost_ntd") - of("city_ntd")]);
  return element(
    "section.budget",
    element("h3", words.budget),
    totalled([words.buildings, words.waiting, words.funded, words.unfunded], counts),
    totalled([words.ntd, words.whole_cost, words.city_pays, words.owners_pay], money),
    element("p.note", words.budget_note, " ", words.whole_area),
    area.page && element("p.buttons", element("a", { href: area.page }, words.district_page)),
  );
}

/** @type {(sums: Record<string, number>, steps: Record<string, string>) => HTMLElement} */
function caseSection(sums, steps) {
  /** @type {[string, number[]][]} */
  const rows = Object.entries(steps).map(([step, label]) => [
    label,
    ["cases", "overdue"].map((name) => sums[`${step}.${name}`] ?? 0),
  ]);
  const held = rows.filter(([, [cases]]) => cases);
  return element(
    "section.cases",
    element("h3", words.cases),
    held.length > 0 && totalled([words.case_step, words.buildings, words.overdue], held),
    element("p.note", held.length ? words.whole_area : words.no_cases),
  );
}

/** @type {(ranges: (number[] | null)[]) => HTMLElement} */
function scenarioSection(ranges) {
  const { heading, assumed, measures, note } = config.scenario;
  const format = new Intl.NumberFormat(config.lang, {
    notation: "compact",
    maximumSignificantDigits: 2,
  });
  const rough = (/** @type {number} */ number) => (number < 0.1 ? "<0.1" : format.format(number));
  /** @type {(range: number[]) => string} */
  const worded = ([low, expected, high]) => `${rough(expected)} (${rough(low)}–${rough(high)})`;
  const rows = ranges.map((range, at) =>
    element("p.fact", element("span.term", measures[at]), range ? worded(range) : words.unknown),
  );
  return element(
    "section.scenario",
    element("h3", heading),
    element("p", assumed),
    rows,
    element("p.note", note),
  );
}
