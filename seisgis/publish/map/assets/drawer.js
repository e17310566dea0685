// The pane beside the map that holds a card, and the outline of what the card is about.

import { areaByCode } from "./areas.js";
import { byId, config, words } from "./page.js";
import { choose, state, watch } from "./state.js";

/** @import { Outline } from "./types.js" */

/** @type {L.Layer | null} */
let highlight = null;
/** @type {Element | null} */
let focusBefore = null;

/** @type {(map: L.Map, content: Node[], outline?: Outline | null) => void} */
export function openDrawer(map, content, outline = null) {
  if (byId("drawer").hidden) focusBefore = document.activeElement;
  byId("card").replaceChildren(...content);
  byId("stack").replaceChildren();
  document.getElementById("owner-sheet")?.remove();
  byId("print").textContent = words.print;
  revealDrawer(map, true);
  byId("drawer").scrollTop = 0;
  byId("drawer").focus({ preventScroll: true });
  highlight?.remove();
  highlight = outline && haloed(outline).addTo(map);
}

/** @type {(map: L.Map, open: boolean) => void} */
function revealDrawer(map, open) {
  byId("drawer").hidden = !open;
  document.body.classList.toggle("with-card", open);
  map.invalidateSize({ pan: false }); // what was clicked stays under the pointer
}

const closeDrawer = () => choose({ id: null, place: null });
export const wantsBuilding = () => Boolean(state.id) && !config.public;
export const wantsDrawer = () => wantsBuilding() || areaByCode.has(state.place);

/** @param {L.Map} map */
function hideDrawer(map) {
  if (byId("drawer").hidden) return;
  revealDrawer(map, false);
  highlight?.remove();
  const back = focusBefore?.isConnected && focusBefore !== document.body && focusBefore;
  (back instanceof HTMLElement ? back : map.getContainer()).focus({ preventScroll: true });
}

/**
 * `outline(style)` makes a Leaflet path. White under black shows on every colour and photo.
 * @type {(outline: Outline) => L.Layer}
 */
function haloed(outline) {
  const common = { fill: false, interactive: false };
  return L.layerGroup([
    outline({ ...common, color: "#fff", weight: 7 }),
    outline({ ...common, color: "#000", weight: 3, className: "chosen" }),
  ]);
}

/** @param {L.Map} map */
export function startDrawer(map) {
  watch(["id", "place"], () => wantsDrawer() || hideDrawer(map));
  byId("close").onclick = closeDrawer;
  byId("print").onclick = () => print();
  addEventListener("keydown", ({ key }) => key === "Escape" && closeDrawer());
}

/**
 * Calls `pick(latLng)` for a click, and for Enter with the centre, which a cross then marks.
 * @type {(map: L.Map, pick: (latLng: L.LatLng) => void) => void}
 */
export function onPick(map, pick) {
  map.on("click", ({ latlng }) => pick(latlng));
  map.getContainer().addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === map.getContainer()) pick(map.getCenter());
  });
}
