// The buildings that pass the filters, in rank order, each a link to its card.

import { census } from "./areas.js";
import { cardSections, classChip, openBuilding, travelTo } from "./card.js";
import { firstByRank, recordOf } from "./inventory.js";
import { byId, element, latestOnly, words } from "./page.js";
import { state, watch } from "./state.js";

/** @import { Building } from "./types.js" */

const ROWS_AT_A_TIME = 50;

/** @type {(map: L.Map, record: Building) => HTMLElement} */
export function buildingButton(map, record) {
  const sections = cardSections(record);
  const [title, riskClass, action] = ["title", "class", "verdict"].map(
    (name) => sections.get(name)?.[0][1],
  );
  return element(
    "button.building",
    { onclick: () => openBuilding(map, record.building, travelTo) },
    element("span.title", title),
    record.shown("name") && element("span.address", record.shown("address")),
    element("span.note", classChip(record, riskClass), action),
  );
}

/** @param {L.Map} map */
export function startRanking(map) {
  let limit = ROWS_AT_A_TIME;
  const redraw = latestOnly(async (isStale, /** @type {number} */ firstNewRow = -1) => {
    if (byId("ranking").hidden) return;
    const records = await Promise.all(Array.from(await firstByRank(limit), recordOf));
    if (isStale()) return;
    const more = () => {
      limit += ROWS_AT_A_TIME;
      redraw(records.length);
    };
    const headings = [element("th.figure", words.rank), element("th", words.building)];
    const rows = records.map((record) => rankingRow(map, record));
    byId("ranking").replaceChildren(
      element("table.ranked", element("thead", element("tr", headings)), element("tbody", rows)),
      element(
        "button.more",
        { onclick: more, hidden: records.length === census.whole.total },
        words.more,
      ),
    );
    rows[firstNewRow]?.querySelector("button")?.focus();
    markChosenRow();
  });
  byId("ranking-tab").addEventListener("click", () => redraw());
  census.listeners.push(() => {
    limit = ROWS_AT_A_TIME;
    redraw();
  });
  watch(["id"], markChosenRow);
}

/** @type {(map: L.Map, record: Building) => HTMLElement} */
function rankingRow(map, record) {
  const rank = element("th.figure", { scope: "row" }, record.shown("rank") || "–");
  const top = record.option("top_percent");
  if (top.focus) rank.append(element("span.top", top.label));
  const row = element("tr", rank, element("td", buildingButton(map, record)));
  row.dataset.id = record.shown("id");
  return row;
}

function markChosenRow() {
  for (const row of byId("ranking").querySelectorAll("tr"))
    if (row.dataset.id) row.ariaCurrent = `${row.dataset.id === state.id}`;
}
