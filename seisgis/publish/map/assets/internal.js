// The map of every building.

function start(map) {
  busy(startInternal(map));
}

async function startInternal(map) {
  const hadView = viewInState() !== null;
  const [land] = await Promise.all([loadOutlines(), loadKinds()]);
  followFilters();
  startSheets();
  startFilters(map);
  startColouring();
  startMap(map, land);
  startBuildings(map);
  startLegend(map, symbolRows);
  startSearch(map);
  startRanking(map);
  byId("export").onclick = () => busy(exportCsv());
  onPick(map, (latLng) => busy(pick(map, latLng)));
  followId(map, hadView);
}

async function pick(map, latLng) {
  const zoom = map.getZoom();
  const stack = zoom >= BUILDINGS_FROM_ZOOM ? await buildingsAt(latLng, zoom) : [];
  if (stack.length) await openBuilding(map, stack[0], keepInSight, stack);
  else openArea(showsTotals(zoom) ? areaAt(latLng, zoom) : null);
}
