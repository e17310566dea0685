// Names on the map, and a ring chart of each area's totals. What would collide is left out.

const LABEL_FONT_PX = 12;
const LARGEST_RING_PX = 58;
const SMALLEST_RING_PX = 36;

const textWidth = (text) =>
  [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 1 : 0.58), 0) * LABEL_FONT_PX;

function startLabels(map) {
  const layer = L.layerGroup().addTo(map);
  const redraw = () => {
    layer.clearLayers();
    const taken = [];
    const { x: right, y: bottom } = map.getSize();
    for (const label of wantedLabels(map.getZoom())) {
      const at = toLatLng(...label.at);
      const { x, y } = map.latLngToContainerPoint(at);
      const box = [x - label.width / 2, y - label.height / 2, x + label.width / 2, y + label.height / 2];
      if (!overlap(box, [0, 0, right, bottom]) || taken.some((other) => overlap(box, other))) continue;
      taken.push(widened(box, label.spacing));
      const icon = L.divIcon({ html: label.make(), className: "label", iconSize: [label.width, label.height] });
      const marker = L.marker(at, { icon, interactive: Boolean(label.area), keyboard: false });
      marker.on("click", () => openArea(map, label.area)).addTo(layer);
    }
  };
  map.on("moveend overlaychange", redraw);
  onCensus(redraw);
}

/** In order of importance. */
function wantedLabels(zoom) {
  const bySize = (shown) => shown.filter((area) => area.at && area.total !== 0).sort((a, b) => b.total - a.total);
  const named = overlayLabels(zoom).map(({ at, label, kind }) => nameLabel(at, label, kind));
  const villages = zoom < 12 ? [] : bySize(townships.flatMap((township) => township.villages));
  if (!showsTotals(zoom)) {
    const places = zoom < 14 ? bySize(townships) : villages;
    return [...named, ...places.map((area) => nameLabel(area.at, area.name, "place"))];
  }
  const ringed = bySize(zoom < BUILDINGS_FROM_ZOOM ? townships : areasAt(zoom));
  const rings = ringed.map((area) => ringLabel(area, ringed[0].total, zoom));
  const totals = zoom === 12 ? villages.filter((village) => townshipOf(village).byVillage) : [];
  const small = totals.map((area) => nameLabel(area.at, `${area.name} ${counted(area.total)}`, "total"));
  return [...rings, ...named, ...small];
}

function nameLabel(at, text, kind) {
  const make = () => element(`span.name.${kind}`, text);
  return { at, make, width: textWidth(text) + 4, height: 16, spacing: 14 };
}

function ringLabel(area, largest, zoom) {
  const growth = Math.sqrt(area.total / largest || 0);
  const size = Math.round(SMALLEST_RING_PX + (LARGEST_RING_PX - SMALLEST_RING_PX) * growth);
  const total = new Intl.NumberFormat(config.lang, { notation: area.total < 1e4 ? "standard" : "compact" });
  const make = () => {
    const style = { width: `${size}px`, height: `${size}px`, background: ringGradient(area) };
    const count = element("b", area.total === null ? "–" : total.format(area.total));
    return element("div.ringed", element("div.ring", { style }, count), element("span.name", area.name));
  };
  const width = Math.max(size, textWidth(area.name));
  return { at: area.at, area, make, width, height: size + 18, spacing: zoom < 10 ? 30 : 3 };
}

function ringGradient(area) {
  let reached = 0;
  const stops = census.facet.options.map((option, index) => {
    const from = reached;
    reached += area.counts[index] / area.total || 0;
    return `${option.colour} ${from}turn ${reached}turn`;
  });
  return `conic-gradient(${stops}, ${WITHHELD} ${reached}turn)`;
}
