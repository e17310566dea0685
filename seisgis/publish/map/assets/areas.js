// Townships and villages, shaded by their totals.
//
// Each area has `total` (the buildings that pass the filters), `all`, and `counts` for the
// options of `census.facet`. On the public map any of these may be null, for withheld. Under a
// filter, `undecided` buildings fail it only for what is unknown, and `gone` ones are demolished.

const VILLAGES_FROM_ZOOM = 11;
const BUILDINGS_FROM_ZOOM = 13;
const WIDE_BREAKS = [10, 20, 35, 50, 70];
const NARROW_BREAKS = [1, 2, 5, 10, 20];
const HATCHED_FROM = 0.25;
const GREY_FROM = 0.5;

const areas = config.areas.map((area, index) => ({ ...area, index }));
const areaByCode = new Map(areas.map((area) => [area.code, area]));
const townships = areas.filter((area) => !area.towncode);
for (const township of townships) township.villages = [];
for (const area of areas) areaByCode.get(area.towncode)?.villages.push(area);

const census = {
  facet: config.facets[0],
  whole: null,
  filtered: false,
  mostlyPinned: false, // else the totals stay at every zoom, as the pins would tell too little
  breaks: WIDE_BREAKS,
  outlines: null,
  listeners: [],
};

const showsTotals = (zoom) => zoom < BUILDINGS_FROM_ZOOM || !census.mostlyPinned;
const townshipOf = (area) => areaByCode.get(area.towncode) ?? area;
const extentOf = (area) =>
  (census.mostlyPinned && area.box) || census.outlines.box(area.index) || area.box;

function fullName(area) {
  const township = townshipOf(area);
  const names = [township.county, township.name, area !== township && area.name].filter(Boolean);
  return config.lang === "en" ? names.reverse().join(", ") : names.join("");
}

/** Villages stand for a township only if they hold most of its buildings. */
function goesByVillage(township) {
  const drawn = township.villages.filter((village) => census.outlines.has(village.index));
  const held = drawn.reduce((sum, village) => sum + (village.all ?? 0), 0);
  return held > 0 && 2 * held >= township.all;
}

function areasAt(zoom, among = townships) {
  const byVillage = (township) => zoom >= VILLAGES_FROM_ZOOM && township.byVillage;
  return among.flatMap((township) => (byVillage(township) ? township.villages : [township]));
}

const villagesOf = (among) => among.flatMap((township) => township.villages);
const townshipsIn = (box) => townships.filter(({ index }) => census.outlines.touches(index, box));

/** A sum that includes a withheld count is withheld too. */
const sumOf = (counts) =>
  counts.includes(null) ? null : counts.reduce((sum, count) => sum + count, 0);

/** The buildings of the options that have a mark, such as `focus`. */
function marked(area, mark) {
  return sumOf(area.counts.filter((_, option) => census.facet.options[option][mark]));
}

const isJudged = (option) => !option.unknown && !option.demolished;

/** The published counts of the options that pass a test. A withheld one adds nothing. */
const atLeast = (area, test) =>
  area.counts.reduce((sum, count, at) => sum + (test(census.facet.options[at]) ? count : 0), 0);

/** The buildings of an area of which the shading can speak, and those of which it cannot. */
function coverage(area) {
  if (census.filtered)
    return { judged: area.all - area.gone - area.undecided, open: area.undecided };
  const judged = atLeast(area, isJudged);
  return { judged, open: area.total - judged - atLeast(area, (option) => option.demolished) };
}

/** What the shading shows. Counting the unknown among the whole would make an area look mild. */
function shareOf(area) {
  const count = census.filtered ? area.total : marked(area, "focus");
  return count === null ? null : count / coverage(area).judged;
}

/** A colouring that singles out no options gives an area the colour of its commonest. */
const shadesByShare = () => census.filtered || census.facet.options.some((option) => option.focus);

function shadingOf(area) {
  if (area.total === null) return { colour: WITHHELD };
  const { judged, open } = coverage(area);
  const standing = judged + open;
  if (!standing) return null;
  const unknown = census.filtered ? open : marked(area, "unknown");
  // Whatever is withheld may all be unknown.
  if (unknown === null && open >= HATCHED_FROM * standing) return { colour: WITHHELD };
  if (unknown >= GREY_FROM * standing) return { colour: UNKNOWN, hatched: true };
  const doubtful = census.filtered ? open : atLeast(area, (option) => option.hatched);
  const hatched = doubtful >= HATCHED_FROM * standing;
  if (area.total === 0) return hatched ? { colour: "#fff", hatched } : null;
  if (!shadesByShare()) {
    const counts = census.facet.options.map((option, at) => isJudged(option) && area.counts[at]);
    return { colour: census.facet.options[counts.indexOf(Math.max(...counts))].colour, hatched };
  }
  const share = shareOf(area);
  if (share === null) return { colour: WITHHELD, hatched };
  return {
    colour: config.shades[census.breaks.filter((floor) => 100 * share >= floor).length],
    hatched,
  };
}

/** Call after the totals or the colouring have changed. */
function censusChanged() {
  for (const township of townships) township.byVillage ??= goesByVillage(township);
  const fewPass = census.filtered && !townships.some((township) => shareOf(township) >= 0.15);
  census.breaks = fewPass ? NARROW_BREAKS : WIDE_BREAKS;
  for (const listener of census.listeners) listener();
}

function onCensus(listener) {
  census.listeners.push(listener);
  listener();
}

function startAreas(map) {
  const layer = paintedLayer(map, "areas", 260, (tile) => {
    const near = townshipsIn(tile.reach);
    return near.length ? (context) => paintAreas(context, tile, near) : null;
  });
  census.listeners.push(layer.repaint);
  watch(["layer"], layer.repaint);
}

function paintAreas(context, tile, near) {
  const trace = (area) => {
    const isSeen = census.outlines.touches(area.index, tile.reach);
    if (isSeen) census.outlines.trace(area.index, context, tile);
    return isSeen;
  };
  const stroke = (shown, colour, width) => {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    for (const area of shown) if (trace(area)) context.stroke();
  };
  const shaded = showsTotals(tile.zoom) && !filledOverlay();
  if (shaded) shadeAreas(context, areasAt(tile.zoom, near), trace, tile.zoom);
  if (tile.zoom >= VILLAGES_FROM_ZOOM)
    stroke(villagesOf(near), shaded ? "#ffffff8c" : "#8a939e73", 0.9);
  stroke(near, "#3f4a57b3", tile.zoom < 9 ? 0.4 : tile.zoom < VILLAGES_FROM_ZOOM ? 0.7 : 1.3);
}

function shadeAreas(context, shown, trace, zoom) {
  context.globalAlpha = zoom < 15 ? 0.88 : 0.7;
  for (const area of shown) {
    const shading = trace(area) && shadingOf(area);
    if (!shading) continue;
    for (const paint of shading.hatched ? [shading.colour, hatching(8)] : [shading.colour]) {
      context.fillStyle = paint;
      context.fill("evenodd");
    }
  }
  context.globalAlpha = 1;
}

function areaAt(latLng, zoom) {
  const { x, y } = toPixels(latLng);
  const holds = (area) => census.outlines.contains(area.index, x, y);
  const near = townshipsIn([x, y, x, y]);
  return areasAt(zoom, near).find(holds) ?? near.find(holds);
}
