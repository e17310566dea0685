// The search box and its matches.

import { openBuilding, travelTo } from "./card.js";
import { findText, folded, MOST_MATCHES } from "./finding.js";
import { recordOf } from "./inventory.js";
import { busy, byId, element, fill, latestOnly, words } from "./page.js";
import { buildingButton } from "./ranking.js";

/** @param {L.Map} map */
export function startSearch(map) {
  const field = /** @type {HTMLInputElement} */ (byId("query"));
  /** @type {number[]} */
  let matches = [];
  const search = latestOnly(async (isStale) => {
    const query = field.value.trim();
    const found = folded(query) ? await findText(query, isStale) : [];
    const records = await Promise.all(found.slice(0, MOST_MATCHES).map(recordOf));
    if (isStale()) return;
    matches = found;
    const note = !found.length
      ? words.no_match
      : found.length > MOST_MATCHES
        ? words.many_matches
        : words.matches;
    byId("found-note").textContent = fill(note, { count: records.length });
    byId("matches").replaceChildren(
      ...records.map((record) => element("li", buildingButton(map, record))),
    );
    byId("found").hidden = !query;
  });
  // While an input method composes, the field holds phonetic signs and not yet the words.
  field.addEventListener("input", ({ isComposing }) => isComposing || search());
  field.addEventListener("compositionend", () => search());
  byId("search").onsubmit = (event) => {
    event.preventDefault();
    busy(
      search().then(() => (matches.length ? openBuilding(map, matches[0], travelTo) : undefined)),
    );
  };
}
