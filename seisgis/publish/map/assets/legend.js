// The legend, which explains what the present zoom shows, and the count above the panel.

import {
  areasAt,
  atLeast,
  census,
  isJudged,
  marked,
  onCensus,
  shadesByShare,
  shadingOf,
  showsTotals,
  sum,
} from "./areas.js";
import { faultOverlay, filledOverlay, shownOverlays } from "./overlays.js";
import { byId, config, counted, element, fill, present, UNKNOWN, WITHHELD, words } from "./page.js";

/** @import { Content, Look, Overlay, Tally } from "./types.js" */

/** @type {(look: Look, shape?: string) => HTMLElement} */
export function swatch({ colour, hatched, demolished }, shape = "plain") {
  return element(`span.swatch.${demolished ? "dotted" : shape}${hatched ? ".hatched" : ""}`, {
    style: { "--colour": colour },
  });
}

/** @type {(symbol: Node, label: string, figure?: string) => HTMLElement} */
export function keyRow(symbol, label, figure) {
  return element("li", symbol, element("span", label), figure && element("span.figure", figure));
}

/** @type {(area: Tally) => string | null} */
export const undecidedIn = ({ undecided }) =>
  undecided ? fill(words.undecided, { count: counted(undecided) }) : null;

/** @type {(area: Tally) => boolean} */
export const hasUnknown = (area) => marked(area, "unknown") !== 0 || area.counts.includes(null);

/**
 * The colouring's options with their counts in an area, less those that the run never uses.
 * @type {(area: Tally) => HTMLElement[]}
 */
export function countRows(area) {
  // Where nothing could be judged, a zero would read as an all-clear.
  const isBlind = !atLeast(area, isJudged) && (hasUnknown(area) || area.undecided > 0);
  return census.facet.options.flatMap((option, index) => {
    const count = area.counts[index];
    const misleads = option.unknown ? area.undecided > 0 : isBlind && isJudged(option);
    const figure = misleads && count === 0 ? "–" : counted(count);
    return option.unused ? [] : keyRow(swatch(option), option.label, figure);
  });
}

/**
 * Each option's share of an area. What is withheld is the rest.
 * @type {(area: Tally) => number[]}
 */
export const sharesOf = ({ total, counts }) =>
  counts.map((count) => (total && count ? count / total : 0));

/** @type {(area: Tally) => HTMLElement[]} */
export function barParts(area) {
  const shares = sharesOf(area);
  const withheld = area.counts.includes(null) ? [{ colour: WITHHELD }] : [];
  return [...census.facet.options, ...withheld].map((look, index) => {
    const part = swatch(look);
    part.style.width = `${100 * (shares[index] ?? 1 - sum(shares))}%`;
    return part;
  });
}

/**
 * `extraRows(zoom)` explains the symbols of single buildings, on the map that has them.
 * @type {(map: L.Map, extraRows?: (zoom: number) => Content[]) => void}
 */
export function startLegend(map, extraRows = () => []) {
  const redraw = () => {
    const zoom = map.getZoom();
    /** @type {HTMLElement[]} */
    const parts = [element("ul.key", { id: "legend-counts" }, countRows(census.whole))];
    parts.push(element("ul.key", extraRows(zoom)));
    if (showsTotals(zoom) && !filledOverlay()) parts.push(...shadingKey(zoom));
    byId("legend-key").replaceChildren(...parts, ...shownOverlays().flatMap(overlayKey));
    byId("count-bar").replaceChildren(...barParts(census.whole));
  };
  map.on("zoomend overlaychange", redraw);
  onCensus(redraw);
}

/** @type {(zoom: number) => HTMLElement[]} */
function shadingKey(zoom) {
  const used = present(areasAt(zoom).map(shadingOf));
  const doubtful = census.facet.options.filter((option) => option.unknown && !option.unused);
  const unknown =
    (!census.filtered && doubtful.map(({ label }) => label).join(" / ")) || words.little_known;
  const leavesOut = census.filtered
    ? census.whole.undecided > 0
    : atLeast(census.whole, isJudged) !== census.whole.total;
  /** @type {[(look: Look) => unknown, Look, string][]} */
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
    element("h2", census.filtered ? words.share_filtered : census.facet.share),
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

/** @type {(overlay: Overlay) => HTMLElement[]} */
function overlayKey(overlay) {
  const isLine = overlay === faultOverlay;
  const rows = overlay.legend.map((entry) =>
    keyRow(swatch(entry, isLine ? "line" : "wash"), entry.label),
  );
  return [...(isLine ? [] : [element("h2", overlay.title)]), element("ul.key", rows)];
}
