// A layer of canvas tiles, painted a few at a time so that the page stays responsive.

const TILE_PX = 512;
const TILE_MARGIN_PX = 16; // a marker may reach this far into the next tile

const cssColour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const [INK, HATCH, UNKNOWN, WITHHELD] = ["ink", "hatch", "unknown", "withheld"].map(cssColour);

const PAINT_SLICE_MS = 40;

let paintQueue = Promise.resolve();
let sliceBegan = 0;

/** Lets the browser answer the reader between tiles, but not so often that it slows the picture. */
async function breathe() {
  if (performance.now() - sliceBegan < PAINT_SLICE_MS) return;
  await nextTask();
  sliceBegan = performance.now();
}

/** `prepare(tile)` loads what the tile needs and gives a function that draws it, or nothing. */
function paintedLayer(map, name, zIndex, prepare) {
  map.createPane(name).style.zIndex = zIndex;
  const layer = new L.GridLayer({
    pane: name,
    tileSize: TILE_PX,
    updateWhenZooming: false,
    keepBuffer: 1,
  });
  const tiles = new Map();

  async function paint(canvas) {
    const tile = tiles.get(canvas);
    const turn = ++tile.turn;
    const isStale = () => !tiles.has(canvas) || tile.turn !== turn;
    const draw = await prepare(tile);
    const painting = paintQueue.then(breathe).then(() => {
      if (isStale()) return;
      const ratio = draw?.wholePixels ? 1 : Math.min(devicePixelRatio, 2);
      canvas.width = canvas.height = draw ? TILE_PX * ratio : 1;
      if (!draw) return;
      // Thousands of small paths are drawn faster by the processor, which this setting asks for.
      const context = canvas.getContext("2d", { willReadFrequently: true });
      context.scale(ratio, ratio);
      context.lineJoin = "round";
      draw(context);
    });
    paintQueue = painting.catch(() => {});
    await painting;
  }

  layer.createTile = ({ x, y, z }, done) => {
    const canvas = element("canvas", { width: 1, height: 1 });
    const scale = 2 ** (z - PIXEL_ZOOM);
    const box = [x, y, x + 1, y + 1].map((edge) => (edge * TILE_PX) / scale);
    tiles.set(canvas, {
      zoom: z,
      scale,
      box,
      reach: widened(box, TILE_MARGIN_PX / scale),
      turn: 0,
    });
    busy(paint(canvas).then(() => done(null, canvas)));
    return canvas;
  };
  layer.on("tileunload", ({ tile }) => tiles.delete(tile));
  layer.addTo(map);
  // Painting over the old picture avoids the flash of Leaflet's own redraw.
  return { repaint: () => tiles.forEach((_, canvas) => busy(paint(canvas))) };
}

/** Diagonal lines, whose spacing divides a tile so that they meet at its edges. */
const hatching = remembered(2, (spacing) => {
  const size = 2 * spacing;
  const context = element("canvas", { width: size, height: size }).getContext("2d");
  context.strokeStyle = HATCH;
  context.lineWidth = 1.5;
  for (const shift of [-size, 0, size]) {
    context.moveTo(shift, size);
    context.lineTo(shift + size, 0);
  }
  context.stroke();
  const pattern = context.createPattern(context.canvas, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.5));
  return pattern;
});
