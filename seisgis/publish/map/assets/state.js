// What the reader has chosen, kept in the address so that a view can be sent to someone else.
// Every value is text: the open card as id or place, at (zoom/latitude/longitude), colour, base,
// layer, faults, the area filtered to, and for each filtered facet its chosen options.

import { isNarrow, present } from "./page.js";
import { showBox } from "./shapes.js";

/** @import { Absent, Box } from "./types.js" */

export let state = stateInAddress();
export let previous = state;
/** @type {{ keys: string[], react: () => unknown }[]} */
const watchers = [];

/** @type {() => Record<string, string>} */
function stateInAddress() {
  const decoded = (/** @type {string} */ text) => {
    try {
      return decodeURIComponent(text);
    } catch {
      return text; // typed by hand, with a bare %
    }
  };
  const pairs = location.hash.slice(1).split("&");
  const matches = present(pairs.map((pair) => pair.match(/^(\w+)=(.+)$/)));
  return Object.fromEntries(matches.map(([, key, value]) => [key, decoded(value)]));
}

/**
 * Calls `react` now, and whenever one of the keys changes.
 * @type {(keys: string[], react: () => unknown) => void}
 */
export function watch(keys, react) {
  watchers.push({ keys, react });
  react();
}

/** @type {(next: Record<string, string>) => void} */
function adopt(next) {
  const before = state;
  [previous, state] = [before, next];
  for (const { keys, react } of watchers) {
    if (keys.some((key) => before[key] !== next[key])) react();
  }
}

/**
 * An empty value returns a key to its default.
 * @type {(changes: Record<string, string | Absent>) => void}
 */
export function choose(changes) {
  const entries = Object.entries({ ...state, ...changes }).flatMap(([key, value]) =>
    value ? [[key, value]] : [],
  );
  const pairs = entries.map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
  // Opening a card is a step in the history, so that Back closes it and stays on the map.
  const opensCard = !(state.id || state.place) && (changes.id || changes.place);
  history[opensCard ? "pushState" : "replaceState"](
    null,
    "",
    `#${pairs.join("&").replaceAll("%2F", "/").replaceAll("%2C", ",")}`,
  );
  adopt(Object.fromEntries(entries));
}

addEventListener("hashchange", () => adopt(stateInAddress()));

/**
 * Keeps the map's view and `at` in step. Without `at` the map shows `home`.
 * @type {(map: L.Map, home: Box | null, maxZoom?: number) => void}
 */
export function followView(map, home, maxZoom) {
  const current = () => {
    const { lat, lng } = map.getCenter();
    return `${map.getZoom()}/${lat.toFixed(6)}/${lng.toFixed(6)}`;
  };
  const [zoom, lat, lon] = viewInState() ?? [];
  if (zoom) map.setView([lat, lon], zoom, { animate: false });
  else showBox(map, home, maxZoom, clearOfControls());
  watch(["at"], () => {
    const view = viewInState();
    if (view && state.at !== current())
      map.setView([view[1], view[2]], view[0], { animate: false });
  });
  // A move that ends between a new address and its event must not write the old one back.
  const isCurrent = () => JSON.stringify(stateInAddress()) === JSON.stringify(state);
  map.on("moveend", () => isCurrent() && choose({ at: current() }));
}

/** The legend stands open at the left of a wide map, and a ring and its name need room too. */
const clearOfControls = () => ({
  paddingTopLeft: L.point(isNarrow() ? 40 : 270, 60),
  paddingBottomRight: L.point(isNarrow() ? 40 : 60, 60),
});

export function viewInState() {
  const view = state.at?.split("/").map(Number);
  return view?.length === 3 && view.every(Number.isFinite) ? view : null;
}
