// What both maps do to start.

import { startAreaCards } from "./area_card.js";
import { areaByCode, BUILDINGS_FROM_ZOOM, extentOf, startAreas, townships } from "./areas.js";
import { startBase, startControls } from "./base.js";
import { openDrawer, startDrawer, wantsDrawer } from "./drawer.js";
import { startLabels } from "./labels.js";
import { startOverlays } from "./overlays.js";
import { config, element, present, words } from "./page.js";
import { startPrinting } from "./printing.js";
import { boxAround } from "./shapes.js";
import { followView, state } from "./state.js";

/** @import { Shapes } from "./shapes.js" */

/** @type {(map: L.Map, land: Shapes) => void} */
export function startMap(map, land) {
  // A card takes its room first, so that a shared view has the centre that its sender saw.
  if (wantsDrawer()) openDrawer(map, [element("p.note", words.loading)]);
  map.invalidateSize();
  const everywhere = () => Array.from({ length: land.count }, (_, shape) => land.box(shape));
  const chosen = areaByCode.get(state.area ?? "");
  const home =
    boxAround(present((chosen ? [chosen] : townships).map(extentOf))) ??
    boxAround(present(everywhere()));
  // A large city opens on its totals: so many dots would show little but the worst of each pixel.
  followView(map, home, config.folder ? BUILDINGS_FROM_ZOOM - 1 : undefined);
  startControls(map);
  startBase(map, land);
  startOverlays(map);
  startAreas(map);
  startLabels(map);
  startDrawer(map);
  startAreaCards(map);
  startPrinting(map);
}
