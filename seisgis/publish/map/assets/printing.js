// Tiles cannot be painted in the moment of printing, so the view on screen is scaled to the page.

import { byId } from "./page.js";

const PAGE_PX = { width: 1030, height: 520 }; // what A4 landscape leaves beside warnings and credits

/** @param {L.Map} map */
export function startPrinting(map) {
  const measure = () => {
    if (matchMedia("print").matches) return;
    const { x, y } = map.getSize();
    const style = document.body.style;
    style.setProperty("--map-width", `${x}px`);
    style.setProperty("--map-height", `${y}px`);
    style.setProperty("--map-zoom", `${Math.min(PAGE_PX.width / x, PAGE_PX.height / y)}`);
  };
  map.on("resize", measure);
  measure();
  addEventListener("beforeprint", () => byId("legend").toggleAttribute("open", true));
}
