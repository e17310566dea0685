// The layers of overlays.py: fault traces, and one filled layer at a time.

import { choiceOf } from "./base.js";
import { loadText } from "./packs.js";
import { byId, config, element, latestOnly, present, remembered, words } from "./page.js";
import { choose, state, watch } from "./state.js";

/** @import { Overlay, Point } from "./types.js" */

const FAULT_NAMES_FROM_ZOOM = 10;

export const faultOverlay = config.overlays.find((overlay) => overlay.name === "faults");
const fillOverlays = config.overlays.filter((overlay) => overlay !== faultOverlay);
/** @type {Map<Overlay, Awaited<ReturnType<typeof loadOverlay>>>} */
const drawnOverlays = new Map();

export const filledOverlay = () => fillOverlays.find((overlay) => overlay.name === state.layer);
export const shownOverlays = () =>
  present([filledOverlay(), state.faults !== "off" && faultOverlay]);

/** @param {number} zoom */
export function overlayLabels(zoom) {
  return shownOverlays()
    .filter((overlay) => overlay !== faultOverlay || zoom >= FAULT_NAMES_FROM_ZOOM)
    .flatMap((overlay) => drawnOverlays.get(overlay)?.labels ?? []);
}

/** @param {L.Map} map */
export function startOverlays(map) {
  if (fillOverlays.length) {
    const choices = fillOverlays.map(({ name, title }) => [name, title]);
    choiceOf("layer", words.site_layer, [["none", words.none], ...choices]);
  }
  if (faultOverlay) {
    const onchange = () => choose({ faults: !box.checked && "off" });
    const box = element("input", { type: "checkbox", name: "faults", onchange });
    watch(["faults"], () => {
      box.checked = state.faults !== "off";
    });
    byId("layers").append(element("fieldset", element("label", box, faultOverlay.title)));
  }
  byId("layers").hidden = !byId("layers").querySelector("input");
  const fills = map.createPane("fills").style;
  fills.zIndex = "250";
  // Close up, a strong wash would drown the colours of the footprints.
  const fade = () => fills.setProperty("opacity", map.getZoom() < 15 ? "1" : "0.55");
  map.on("zoomend", fade);
  fade();
  map.createPane("lines").style.zIndex = "380";

  const show = latestOnly(async (isStale) => {
    for (const overlay of shownOverlays()) {
      if (!drawnOverlays.has(overlay)) drawnOverlays.set(overlay, await loadOverlay(overlay));
    }
    if (isStale()) return;
    for (const [overlay, { layer }] of drawnOverlays) {
      if (shownOverlays().includes(overlay)) layer.addTo(map);
      else layer.remove();
    }
    map.fire("overlaychange");
  });
  watch(["layer", "faults"], show);
}

const overlayFeatures = remembered(Infinity, async (/** @type {string} */ name) =>
  JSON.parse(await loadText(`layer-${name}`)),
);

/** @param {Overlay} overlay */
async function loadOverlay(overlay) {
  /** @type {GeoJSON.Feature<GeoJSON.Geometry, { colour: string, label: string, at: Point }>[]} */
  const features = await overlayFeatures(overlay.name);
  const isLine = overlay === faultOverlay;
  const casing = { color: "#fff", weight: 4, opacity: 0.7 };
  const styles = isLine ? [casing, { weight: 1.8 }] : [{ weight: 0.6, fillOpacity: 0.55 }];
  const drawn = styles.map((style) =>
    L.geoJSON(features, {
      style: (feature) => ({ color: feature?.properties.colour, ...style }),
      pane: isLine ? "lines" : "fills",
      interactive: false,
    }),
  );
  const labels = features.map(({ properties }) => ({
    ...properties,
    kind: isLine ? "fault" : "zone",
  }));
  return {
    layer: L.layerGroup(drawn),
    labels: labels.filter(({ at }) => at),
  };
}
