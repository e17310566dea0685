// The layers of overlays.py: fault traces, and one filled layer at a time.

const FAULT_NAMES_FROM_ZOOM = 10;

const faultOverlay = config.overlays.find((overlay) => overlay.name === "faults");
const fillOverlays = config.overlays.filter((overlay) => overlay !== faultOverlay);
const drawnOverlays = new Map();

const filledOverlay = () => fillOverlays.find((overlay) => overlay.name === state.layer);
const shownOverlays = () =>
  [filledOverlay(), state.faults !== "off" && faultOverlay].filter(Boolean);

function overlayLabels(zoom) {
  return shownOverlays()
    .filter((overlay) => overlay !== faultOverlay || zoom >= FAULT_NAMES_FROM_ZOOM)
    .flatMap((overlay) => drawnOverlays.get(overlay)?.labels ?? []);
}

function startOverlays(map) {
  if (fillOverlays.length) {
    const choices = fillOverlays.map(({ name, title }) => [name, title]);
    choiceOf("layer", words.site_layer, [["none", words.none], ...choices]);
  }
  if (faultOverlay) {
    const onchange = () => choose({ faults: !box.checked && "off" });
    const box = element("input", { type: "checkbox", name: "faults", onchange });
    watch(["faults"], () => (box.checked = state.faults !== "off"));
    byId("layers").append(element("fieldset", element("label", box, faultOverlay.title)));
  }
  byId("layers").hidden = !byId("layers").querySelector("input");
  map.createPane("fills").style.zIndex = 250;
  // Close up, a strong wash would drown the colours of the footprints.
  const fade = () => (map.getPane("fills").style.opacity = map.getZoom() < 15 ? 1 : 0.55);
  map.on("zoomend", fade);
  fade();
  map.createPane("lines").style.zIndex = 380;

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

const overlayFeatures = remembered(Infinity, async (name) =>
  JSON.parse(await loadText(`layer-${name}`)),
);

async function loadOverlay(overlay) {
  const features = await overlayFeatures(overlay.name);
  const isLine = overlay === faultOverlay;
  const drawn = (style) =>
    L.geoJSON(features, { style, pane: isLine ? "lines" : "fills", interactive: false });
  const casing = { color: "#fff", weight: 4, opacity: 0.7 };
  const line = ({ properties }) => ({ color: properties.colour, weight: 1.8 });
  const wash = ({ properties }) => ({ color: properties.colour, weight: 0.6, fillOpacity: 0.55 });
  const labels = features.map(({ properties }) => ({
    ...properties,
    kind: isLine ? "fault" : "zone",
  }));
  return {
    layer: L.layerGroup((isLine ? [casing, line] : [wash]).map(drawn)),
    labels: labels.filter(({ at }) => at),
  };
}
