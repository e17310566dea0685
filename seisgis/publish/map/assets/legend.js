// The legend, which explains what the present zoom shows, and the count above the panel.

function swatch({ colour, hatched, demolished }, shape = "plain") {
  return element(`span.swatch.${demolished ? "dotted" : shape}${hatched ? ".hatched" : ""}`, {
    style: { "--colour": colour },
  });
}

function keyRow(symbol, label, figure) {
  return element("li", symbol, element("span", label), figure && element("span.figure", figure));
}

const undecidedIn = ({ undecided }) =>
  undecided ? fill(words.undecided, { count: counted(undecided) }) : null;

const hasUnknown = (area) => marked(area, "unknown") !== 0 || area.counts.includes(null);

/** The colouring's options with their counts in an area, less those that the run never uses. */
function countRows(area) {
  // Where nothing could be judged, a zero would read as an all-clear.
  const isBlind = !atLeast(area, isJudged) && (hasUnknown(area) || area.undecided > 0);
  return census.facet.options.flatMap((option, index) => {
    const count = area.counts[index];
    const figure = isBlind && count === 0 && isJudged(option) ? "–" : counted(count);
    return option.unused ? [] : keyRow(swatch(option), option.label, figure);
  });
}

function barParts(area) {
  const part = (look, count) => {
    const made = swatch(look);
    made.style.width = `${100 * count}%`;
    return made;
  };
  const shares = area.counts.map((count) => (area.total ? count / area.total : 0));
  const parts = census.facet.options.map((option, index) => part(option, shares[index]));
  return area.counts.includes(null)
    ? [...parts, part({ colour: WITHHELD }, 1 - sumOf(shares))]
    : parts;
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
  const doubtful = census.facet.options.filter((option) => option.unknown && !option.unused);
  const unknown =
    (!census.filtered && doubtful.map(({ label }) => label).join(" / ")) || words.little_known;
  const leavesOut = census.filtered
    ? census.whole.undecided > 0
    : atLeast(census.whole, isJudged) !== census.whole.total;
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
    element("p.note", { hidden: !shadesByShare() || !leavesOut }, words.of_known),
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
