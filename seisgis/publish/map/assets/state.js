// What the reader has chosen, kept in the address so that a view can be sent to someone else.
// Every value is text: the open card as id or place, at (zoom/latitude/longitude), colour, base,
// layer, faults, the area filtered to, and for each filtered facet its chosen options.

let state = stateInAddress();
const watchers = [];

function stateInAddress() {
  const decoded = (text) => {
    try {
      return decodeURIComponent(text);
    } catch {
      return text; // typed by hand, with a bare %
    }
  };
  const pairs = location.hash.slice(1).split("&");
  return Object.fromEntries(
    pairs
      .map((pair) => pair.match(/^(\w+)=(.+)$/))
      .filter(Boolean)
      .map(([, key, value]) => [key, decoded(value)]),
  );
}

/** Calls `react` now, and whenever one of the keys changes. */
function watch(keys, react) {
  watchers.push({ keys, react });
  return react();
}

function adopt(next) {
  const before = state;
  state = next;
  for (const { keys, react } of watchers) {
    if (keys.some((key) => before[key] !== next[key])) react();
  }
}

/** An empty value returns a key to its default. */
function choose(changes) {
  const entries = Object.entries({ ...state, ...changes }).filter(([, value]) => value);
  const encoded = (value) =>
    encodeURIComponent(value).replaceAll("%2F", "/").replaceAll("%2C", ",");
  history.replaceState(
    null,
    "",
    `#${entries.map(([key, value]) => `${key}=${encoded(value)}`).join("&")}`,
  );
  adopt(Object.fromEntries(entries));
}

addEventListener("hashchange", () => adopt(stateInAddress()));

/** Keeps the map's view and `at` in step. Without `at` the map shows `home`. */
function followView(map, home) {
  const current = () => {
    const { lat, lng } = map.getCenter();
    return `${map.getZoom()}/${lat.toFixed(6)}/${lng.toFixed(6)}`;
  };
  const [zoom, lat, lon] = viewInState() ?? [];
  if (zoom) map.setView([lat, lon], zoom, { animate: false });
  // A large city opens on its totals: so many dots would show little but the worst of each pixel.
  else showBox(map, home, config.folder ? BUILDINGS_FROM_ZOOM - 1 : undefined);
  watch(["at"], () => {
    const view = viewInState();
    if (view && state.at !== current()) map.setView(view.slice(1), view[0], { animate: false });
  });
  map.on("moveend", () => choose({ at: current() }));
}

function viewInState() {
  const view = state.at?.split("/").map(Number);
  return view?.length === 3 && view.every(Number.isFinite) ? view : null;
}
