// The map of one earthquake: villages by intensity, the stations, and the queue.

/**
 * @type {{
 *   tiles: { street: string, attribution: string },
 *   areas: [geoJson: string, colour: string, label: string[]][],
 *   dots: [lat: number, lon: number, colour: string, isLarge: boolean, lines: string[]][],
 *   stations: [lat: number, lon: number, label: string][],
 *   epicentre: L.LatLngTuple | null,
 * }}
 */
const quake = JSON.parse(document.getElementById("quake")?.textContent ?? "");
const chart = L.map("map", {
  preferCanvas: true,
  attributionControl: false,
  maxZoom: 19,
  zoomSnap: 0.25,
});

/** Users' text stays text, which it would not as a string given to Leaflet. */
function paragraphs(/** @type {string[]} */ lines) {
  const box = document.createElement("div");
  for (const line of lines) box.appendChild(document.createElement("p")).textContent = line;
  return box;
}

function symbol(/** @type {L.LatLngTuple} */ at, /** @type {string} */ kind, html = "") {
  const icon = L.divIcon({ className: kind, html, iconSize: [20, 20] });
  return L.marker(at, { icon, keyboard: false }).addTo(chart);
}

const areas = quake.areas.map(([shape, fillColor, label]) => {
  const style = { fillColor, fillOpacity: 0.7, color: "#fff", weight: 0.6 };
  return L.geoJSON(JSON.parse(shape), { style }).bindTooltip(() => paragraphs(label));
});
const dots = quake.dots.map(([lat, lon, fillColor, isLarge, lines]) =>
  L.circleMarker([lat, lon], {
    radius: isLarge ? 6 : 3,
    fillColor,
    fillOpacity: 1,
    color: "#7d8791",
    weight: 1,
  }).bindPopup(() => paragraphs(lines)),
);
const drawn = L.featureGroup([...areas, ...dots]);
if (drawn.getLayers().length) chart.fitBounds(drawn.getBounds(), { maxZoom: 16 });
else chart.setView([23.7, 121], 8);
if (quake.tiles.street) L.tileLayer(quake.tiles.street, { maxZoom: 19 }).addTo(chart);
drawn.addTo(chart);
for (const [lat, lon, label] of quake.stations) {
  symbol([lat, lon], "station", "▲").bindTooltip(paragraphs([label]));
}
if (quake.epicentre) symbol(quake.epicentre, "epicentre", "★");
L.control.scale({ imperial: false }).addTo(chart);
