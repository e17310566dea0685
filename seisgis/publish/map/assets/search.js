// The search box and its matches.

import { openBuilding, travelTo } from "./card.js";
import { findMatches, MOST_MATCHES, triesFor, unpackAhead } from "./finding.js";
import { buildingCount, passesFilters, recordOf } from "./inventory.js";
import {
  busy,
  byId,
  config,
  element,
  fill,
  isNarrow,
  latestOnly,
  showSheet,
  words,
} from "./page.js";
import { buildingButton } from "./ranking.js";
import { removedRecord } from "./removed.js";

/** @param {L.Map} map */
export function startSearch(map) {
  const field = /** @type {HTMLInputElement} */ (byId("query"));
  /** What Enter opens. A door that is not there never opens its neighbour.
   * @type {number | undefined} */
  let best;
  const search = latestOnly(async (isStale) => {
    const query = field.value.trim();
    const { tries, namesDoor } = await triesFor(query);
    const found = tries.length ? await findMatches(tries, isStale) : [];
    const shown = found.slice(0, MOST_MATCHES);
    const buttons = await Promise.all(shown.map(({ building }) => matchButton(map, building)));
    if (isStale()) return;
    const isOnlySimilar = namesDoor && !found[0]?.isExact;
    best = isOnlySimilar ? undefined : found[0]?.building;
    const counting = found.length > MOST_MATCHES ? words.many_matches : words.matches;
    const note = !found.length ? words.no_match : isOnlySimilar ? words.only_similar : counting;
    byId("found-note").textContent = fill(note, { count: shown.length });
    byId("matches").replaceChildren(...buttons.map((button) => element("li", button)));
    byId("found").hidden = !query;
    if (query && isNarrow()) showSheet(null);
  });
  field.addEventListener("focus", () => busy(unpackAhead()), { once: true });
  // While an input method composes, the field holds phonetic signs and not yet the words.
  field.addEventListener("input", ({ isComposing }) => isComposing || search());
  field.addEventListener("compositionend", () => search());
  const submit = async () => {
    await search();
    if (best === undefined) byId("matches").querySelector("button")?.focus();
    else await openBuilding(map, best, travelTo);
  };
  byId("search").onsubmit = (event) => {
    event.preventDefault();
    busy(submit());
  };
}

/** @type {(map: L.Map, building: number) => Promise<HTMLElement>} */
async function matchButton(map, building) {
  if (building >= buildingCount) {
    return element(
      "button.building",
      { onclick: () => openBuilding(map, building, travelTo) },
      element("span.title", (await removedRecord(building)).title),
      element("span.note", config.removed.label),
    );
  }
  const record = await recordOf(building);
  const button = buildingButton(map, record);
  // The same road and number may be in several districts.
  const isNamed = record.shown("address").includes(record.shown("town"));
  const notes = [
    !isNamed && record.shown("town"),
    !passesFilters(building) && words.hidden_by_filters,
  ];
  button.lastElementChild?.append(...notes.flatMap((note) => (note ? element("span", note) : [])));
  return button;
}
