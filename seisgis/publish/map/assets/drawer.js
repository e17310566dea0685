// The pane beside the map that holds a card, and the outline of what the card is about.

let highlight = null;
let focusBefore = null;

function openDrawer(map, content, outline = null) {
  if (byId("drawer").hidden) focusBefore = document.activeElement;
  byId("card").replaceChildren(...content.filter(Boolean));
  byId("stack").replaceChildren();
  revealDrawer(map, true);
  byId("drawer").scrollTop = 0;
  byId("drawer").focus({ preventScroll: true });
  highlight?.remove();
  highlight = outline && haloed(outline).addTo(map);
}

function revealDrawer(map, open) {
  byId("drawer").hidden = !open;
  document.body.classList.toggle("with-card", open);
  map.invalidateSize({ pan: false }); // what was clicked stays under the pointer
}

const closeDrawer = () => choose({ id: null, place: null });
const wantsBuilding = () => Boolean(state.id) && !config.public;
const wantsDrawer = () => wantsBuilding() || areaByCode.has(state.place);

function hideDrawer(map) {
  if (byId("drawer").hidden) return;
  revealDrawer(map, false);
  highlight?.remove();
  const canReturn = focusBefore?.isConnected && focusBefore !== document.body;
  (canReturn ? focusBefore : map.getContainer()).focus({ preventScroll: true });
}

/** `outline(style)` makes a Leaflet path. White under black shows on every colour and photo. */
function haloed(outline) {
  const common = { fill: false, interactive: false };
  return L.layerGroup([
    outline({ ...common, color: "#fff", weight: 7 }),
    outline({ ...common, color: "#000", weight: 3, className: "chosen" }),
  ]);
}

function startDrawer(map) {
  watch(["id", "place"], () => wantsDrawer() || hideDrawer(map));
  byId("close").onclick = closeDrawer;
  byId("print").onclick = () => print();
  addEventListener("keydown", ({ key }) => key === "Escape" && closeDrawer());
}

/** Calls `pick(latLng)` for a click, and for Enter with the centre, which a cross then marks. */
function onPick(map, pick) {
  map.on("click", ({ latlng }) => pick(latlng));
  map.getContainer().addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === map.getContainer()) pick(map.getCenter());
  });
}
