// The map of every building.

import { openArea, startAreaLists } from "./area_card.js";
import { areaAt, BUILDINGS_FROM_ZOOM, loadOutlines, showsTotals } from "./areas.js";
import { startBuildings, symbolRows } from "./buildings.js";
import { followId, keepInSight, openBuilding } from "./card.js";
import { startMap } from "./common.js";
import { onPick } from "./drawer.js";
import { exportCsv } from "./export.js";
import { followFilters, startColouring, startFilters } from "./filters.js";
import { loadKinds } from "./inventory.js";
import { startLegend } from "./legend.js";
import { busy, byId, startSheets } from "./page.js";
import { buildingsAt } from "./picking.js";
import { startRanking } from "./ranking.js";
import { removedAt } from "./removed.js";
import { startSearch } from "./search.js";
import { viewInState } from "./state.js";

/** @type {(map: L.Map) => Promise<void>} */
export async function start(map) {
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
  startAreaLists(map, "places");
  byId("export").onclick = () => busy(exportCsv());
  onPick(map, (latLng) => busy(pick(map, latLng)));
  followId(map, hadView);
}

/** @type {(map: L.Map, latLng: L.LatLng) => Promise<void>} */
async function pick(map, latLng) {
  const zoom = map.getZoom();
  const found = [buildingsAt, removedAt].map((find) =>
    zoom >= BUILDINGS_FROM_ZOOM ? find(latLng, zoom) : [],
  );
  const stack = (await Promise.all(found)).flat();
  if (stack.length) await openBuilding(map, stack[0], keepInSight, stack);
  else openArea(showsTotals(zoom) ? areaAt(latLng, zoom) : undefined);
}
