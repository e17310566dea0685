// The legend, which explains what the present zoom shows, and the count above the panel.

function swatch({ colour, hatched }, shape = "plain") {
  return element(`span.swatch.${shape}${hatched ? ".hatched" : ""}`, {
    style: { "--colour": colour },
  });
}

function keyRow(symbol, label, count) {
  const figure = count === undefined ? null : element("span.figure", counted(count));
  return element("li", symbol, element("span", label), figure);
}

/** The colouring's options with their counts in an area, less those that the run never uses. */
function countRows(area) {
  return census.facet.options
    .map(
      (option, index) => !option.unused && keyRow(swatch(option), option.label, area.counts[index]),
    )
    .filter(Boolean);
}

function barParts(area) {
  return census.facet.options.map((option, index) => {
    const part = swatch(option);
    part.style.width = `${area.total ? (100 * area.counts[index]) / area.total : 0}%`;
    return part;
  });
}

/** `extraRows(zoom)` explains the symbols of single buildings, on the map that has them. */
function startLegend(map, extraRows = () => []) {
  const redraw = () => {
    const zoom = map.getZoom();
    const parts = [element("ul.key", { id: "legend-counts" }, countRows(census.whole))];
    parts.push(element("ul.key", extraRows(zoom).filter(Boolean)));
    if (showsTotals(zoom) && !filledOverlay()) parts.push(...shadingKey(zoom));
    byId("legend-key").replaceChildren(...parts, ...shownOverlays().flatMap(overlayKey));
    byId("count-bar").replaceChildren(...barParts(census.whole));
  };
  map.on("zoomend overlaychange", redraw);
  onCensus(redraw);
}

function shadingKey(zoom) {
  const used = areasAt(zoom).map(shadingOf).filter(Boolean);
  const unknown = census.facet.options.find((option) => option.unknown)?.label;
  const exceptions = [
    [({ colour }) => colour === UNKNOWN, { colour: UNKNOWN, hatched: true }, words.mostly],
    [
      ({ colour, hatched }) => hatched && colour !== UNKNOWN,
      { colour: "#fff", hatched: true },
      words.partly,
    ],
    [({ colour }) => colour === WITHHELD, { colour: WITHHELD }, words.withheld],
  ];
  const steps = config.shades.map((colour, step) =>
    element("span", { style: { "--colour": colour } }, step ? `${census.breaks[step - 1]}%` : ""),
  );
  return [
    element("h3", census.filtered ? words.share_filtered : census.facet.share),
    element("div.ramp", { hidden: !shadesByShare() }, steps),
    element(
      "ul.key",
      exceptions
        .filter(([applies]) => used.some(applies))
        .map(([, look, label]) => keyRow(swatch(look), fill(label, { unknown }))),
    ),
  ];
}

function overlayKey(overlay) {
  const isLine = overlay === faultOverlay;
  const rows = overlay.legend.map((entry) =>
    keyRow(swatch(entry, isLine ? "line" : "wash"), entry.label),
  );
  return [...(isLine ? [] : [element("h3", overlay.title)]), element("ul.key", rows)];
}
