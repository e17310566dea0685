// What both maps do to start.

const BORDER_STEP_PX = 1.5;

/** Loads the areas' outlines into the census, and gives those of the land. */
async function loadOutlines() {
  const [outlines, land] = await Promise.all(["areas", "land"].map(loadPack));
  census.outlines = new Shapes(outlines, BORDER_STEP_PX);
  return new Shapes(land, BORDER_STEP_PX);
}

function startMap(map, land) {
  // A card takes its room first, so that a shared view has the centre that its sender saw.
  if (wantsDrawer()) openDrawer(map, [element("p.note", words.loading)]);
  map.invalidateSize();
  const everywhere = () => Array.from({ length: land.count }, (_, shape) => land.box(shape));
  const extents = townships.map(extentOf).filter(Boolean);
  followView(map, boxAround(extents.length ? extents : everywhere()));
  startControls(map);
  startBase(map, land);
  startOverlays(map);
  startAreas(map);
  startLabels(map);
  startDrawer(map);
  startAreaCards(map);
  startPrinting(map);
}
