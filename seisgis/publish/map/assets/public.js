// The public map: area totals, as published.

function start(map) {
  busy(startPublic(map));
}

async function startPublic(map) {
  const land = await loadOutlines();
  census.whole = config.whole;
  for (const area of [census.whole, ...areas]) area.all = area.total;
  censusChanged();
  startSheets();
  startMap(map, land);
  startLegend(map);
  byId("count").textContent = fill(words.count, { count: counted(census.whole.total) });
  byId("count-note").textContent = config.withholding;
  byId("ranking").append(areaTable(map, townships, words.district));
  onPick(map, (latLng) => openArea(areaAt(latLng, map.getZoom())));
}
