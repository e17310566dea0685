// The public map: area totals, as published.

import { openArea, startAreaLists } from "./area_card.js";
import { areaAt, areas, census, censusChanged, loadOutlines } from "./areas.js";
import { startMap } from "./common.js";
import { onPick } from "./drawer.js";
import { startLegend } from "./legend.js";
import { byId, config, counted, fill, startSheets, words } from "./page.js";

/** @type {(map: L.Map) => Promise<void>} */
export async function start(map) {
  const land = await loadOutlines();
  for (const area of areas) area.all = area.total;
  censusChanged();
  startSheets();
  startMap(map, land);
  startLegend(map);
  byId("count").textContent = fill(words.count, { count: counted(census.whole.total) });
  byId("count-note").textContent = config.withholding ?? "";
  startAreaLists(map, "ranking");
  onPick(map, (latLng) => openArea(areaAt(latLng, map.getZoom())));
}
