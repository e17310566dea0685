// What a building's card prints as: the sheet for its owner. Python has chosen its lines.

import { config, element } from "./page.js";

/** @import { Line } from "./card.js" */

/** @type {(sections: Map<string, Line[]>) => HTMLElement} */
export function ownerSheet(sections) {
  const { title, notices, headings, contact, correct, closing } = config.owner;
  const texts = (/** @type {string} */ name) => (sections.get(name) ?? []).map(([, text]) => text);
  /** @type {(name: string, lines: Line[]) => HTMLElement} */
  const section = (name, lines) =>
    element(
      `section.${name}`,
      element("h3", headings[name]),
      element(
        "div",
        lines.map(([label, text]) =>
          element("p", label && element("span.term", label), element("span", text)),
        ),
      ),
    );
  return element(
    "div.on-paper",
    { id: "owner-sheet" },
    element("p.title", title),
    notices.map((text) => element("p.note", text)),
    element("h2", texts("title")),
    texts("place").map((text) => element("p.where", text)),
    [...sections].flatMap(([name, lines]) => (name in headings ? section(name, lines) : [])),
    section("ask", [...contact, [null, correct]]),
    element("p.note.closing", closing.join(" ")),
  );
}
