// The ground: base tiles, and under them the outline of the land for when there are none.

import { byId, config, element, isNarrow, words } from "./page.js";
import { choose, state, watch } from "./state.js";
import { paintedLayer } from "./tiles.js";

/** @import { Shapes } from "./shapes.js" */
/** @import { Painter, Tile } from "./types.js" */

const LAND = "#f6f5f1";
const LAND_BORDER = "#d3d2cc";

/** @type {(map: L.Map, id: string, position: L.ControlPosition) => void} */
const plate = (map, id, position) => {
  const control = new L.Control({ position });
  control.onAdd = () => byId(id);
  L.DomEvent.disableClickPropagation(byId(id)).disableScrollPropagation(byId(id));
  byId(id).addEventListener("keydown", (event) => event.stopPropagation());
  control.addTo(map);
};

/**
 * Radio buttons for one key of the state. The first choice is the default.
 * @type {(key: string, title: string, choices: string[][]) => () => string}
 */
export function choiceOf(key, title, choices) {
  const inputs = choices.map(([value], position) =>
    element("input", {
      type: "radio",
      name: key,
      value,
      onchange: () => choose({ [key]: position > 0 && value }),
    }),
  );
  const chosen = () => inputs.find((input) => input.value === state[key]) ?? inputs[0];
  watch([key], () => {
    chosen().checked = true;
  });
  const labels = choices.map(([, label], position) => element("label", inputs[position], label));
  byId("layers").append(element("fieldset", element("legend", title), labels));
  return () => chosen().value;
}

/** @param {L.Map} map */
export function startControls(map) {
  L.control.zoom({ zoomInTitle: words.zoom_in, zoomOutTitle: words.zoom_out }).addTo(map);
  L.control.attribution({ prefix: "Leaflet" }).addTo(map);
  L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  plate(map, "legend", "bottomleft");
  plate(map, "layers", "topright");
  byId("legend").toggleAttribute("open", !isNarrow());
  Object.assign(map.getContainer(), { role: "application", ariaLabel: words.map });
  byId("panel").after(element("main", map.getContainer()));
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
}

/** @type {(land: Shapes, tile: Tile) => Painter | null} */
function landPainter(land, tile) {
  const seen = [...Array(land.count).keys()].filter((shape) => land.touches(shape, tile.reach));
  if (!seen.length) return null;
  return (context) => {
    context.fillStyle = LAND;
    context.strokeStyle = tile.zoom < 9 ? LAND : LAND_BORDER;
    for (const shape of seen) {
      land.trace(shape, context, tile);
      context.fill("evenodd");
      context.stroke();
    }
  };
}

/** @type {(map: L.Map, land: Shapes) => void} */
export function startBase(map, land) {
  paintedLayer(map, "land", 150, (tile) => landPainter(land, tile));

  const offered = ["street", "aerial"].filter((name) => config.tiles[name]);
  if (!offered.length) return;
  const chosen = choiceOf(
    "base",
    words.base,
    [...offered, "none"].map((name) => [name, words[name]]),
  );
  const note = element("p.note", { id: "no-tiles", hidden: true }, words.no_tiles);
  byId("layers").append(note);
  /** @type {L.TileLayer | null} */
  let shown = null;
  watch(["base"], () => {
    shown?.remove();
    note.hidden = true;
    map.getContainer().classList.remove("tiled");
    shown = chosen() === "none" ? null : baseTiles(map, chosen(), note).addTo(map);
  });
}

/** @type {(map: L.Map, name: string, note: HTMLElement) => L.TileLayer} */
function baseTiles(map, name, note) {
  const layer = L.tileLayer(config.tiles[name], {
    className: name,
    maxZoom: map.getMaxZoom(),
    maxNativeZoom: 19,
    // Leaflet takes this as markup.
    attribution: element("span", config.tiles.attribution).innerHTML,
  });
  const container = map.getContainer();
  layer.on("tileerror", ({ tile }) => {
    tile.hidden = true;
    note.hidden = container.classList.contains("tiled");
  });
  return layer.once("tileload", () => {
    container.classList.add("tiled");
    note.hidden = true;
  });
}
