// Reads typed text as seisgis/addresses does. Every pattern and name comes from there.

/**
 * @typedef {Record<"county" | "town" | "village", string>} Named
 * @typedef {{ street: string, number: number, sub: string }} Door
 * @typedef {Record<"unreadable" | "invisible" | "postcode" | "country" | "unlistedVillage" | "roadEnd" | "branchRoadEnd" | "pieces" | "brackets" | "floor" | "landLot" | "numbers" | "noFinalWord", string> & {
 *   variants: Record<string, string>, counties: Record<string, string>, villages: string[],
 *   towns: Record<string, Record<string, string>>, rewrites: string[][], maskWidths: number[]
 * }} Rules
 */

const DIGITS = "零一二三四五六七八九";
const UNITS = new Map(Object.entries({ 十: 10, 百: 100, 千: 1000 }));

/** Python's \w takes the letters of every script.
 * @type {(source: string, flags?: string) => RegExp} */
const pattern = (source, flags = "g") =>
  new RegExp(source.replaceAll("\\w", "[\\p{L}\\p{N}_]"), `${flags}u`);
/** @type {(source: string, text: string) => string} */
const opening = (source, text) => text.match(pattern(source, "y"))?.[0] ?? "";

/** @type {(numeral: string) => string} */
function inDigits(numeral) {
  let [total, digits] = [0, 0];
  for (const sign of numeral.replace(/[〇○]/g, "零").replace("廿", "二十").replace("卅", "三十")) {
    const unit = UNITS.get(sign);
    if (unit) [total, digits] = [total + (digits || 1) * unit, 0];
    else digits = 10 * digits + DIGITS.indexOf(sign);
  }
  return `${total + digits}`;
}

/** @type {(matched: string) => string} */
function inNumerals(matched) {
  const [tens, ones] = [Math.floor(Number(matched) / 10), Number(matched) % 10];
  return tens ? `${tens > 1 ? DIGITS[tens] : ""}十${ones ? DIGITS[ones] : ""}` : DIGITS[ones];
}

const CONVERSIONS = new Map(Object.entries({ _in_digits: inDigits, _in_numerals: inNumerals }));

export class AddressReader {
  /** @param {Rules} rules */
  constructor(rules) {
    this.rules = rules;
    this.counties = new Map(Object.entries(rules.counties));
    this.towns = new Map(Object.entries(rules.towns));
    this.villages = new Set(rules.villages);
  }

  /** @param {string} text */
  fold(text) {
    const { invisible, unreadable, variants } = this.rules;
    const plain = text.normalize("NFKC").replace(pattern(invisible), "");
    const signs = [...plain.replace(pattern(unreadable), "?")].map((s) => variants[s] ?? s);
    return signs.join("").toUpperCase().trim();
  }

  /** @param {string} text */
  firstPiece(text) {
    const { pieces, brackets, floor } = this.rules;
    const narrow = text.replace(/[０-９]/g, (digit) => digit.normalize("NFKC")).trim();
    const piece = narrow.split(pattern(pieces))[0].replace(pattern(brackets), "");
    const start = (piece.match(/[號号]/) ?? piece.match(/\d/))?.index ?? piece.length;
    const kept = piece.slice(0, start) + piece.slice(start).replace(pattern(floor), " ");
    return kept.trim() || piece;
  }

  /**
   * The longest of the names that opens the text, unless it only begins a road's name.
   * @param {string} text @param {{ has(name: string): boolean }} names
   */
  nameAt(text, names, roadEnd = this.rules.roadEnd) {
    const starts = [5, 4, 3, 2].map((length) => text.slice(0, length));
    const fits = (/** @type {string} */ name) =>
      names.has(name) && !opening(roadEnd, text.slice(name.length));
    return starts.find(fits) ?? "";
  }

  /** @type {(folded: string) => [Named, string]} */
  splitArea(folded) {
    const { country, postcode, branchRoadEnd, unlistedVillage } = this.rules;
    let [text, county, town] = [folded, "", ""];
    for (;;) {
      text = text.replace(/^[ ,]+/, "");
      const code = opening(postcode, text);
      const skipped = opening(country, text) || (code === text ? "" : code);
      const [wide, narrow] = [this.nameAt(text, this.counties), this.nameAt(text, this.towns)];
      if (skipped) text = text.slice(skipped.length);
      else if (wide && !(wide === "桃園市" && county === wide))
        [county, text] = [county || (this.counties.get(wide) ?? ""), text.slice(wide.length)];
      else if (narrow && ["", narrow].includes(town))
        [town, text] = [narrow, text.slice(narrow.length)];
      else break;
    }
    const inTaoyuan = town === "桃園市" && this.nameAt(text, this.towns);
    if (inTaoyuan) [town, text] = [inTaoyuan, text.slice(inTaoyuan.length)];
    const village =
      this.nameAt(text, this.villages, branchRoadEnd) || opening(unlistedVillage, text);
    return [{ county, town, village }, text.slice(village.length).replace(/^[ ,]+/, "")];
  }

  /** @param {Named} area */
  todaysTown({ county, town }) {
    const all = Object.entries(this.towns.get(town) ?? {});
    const names = new Set(all.flatMap(([own, name]) => (["", own].includes(county) ? name : [])));
    return names.size === 1 ? [...names][0] : town;
  }

  /** @param {string} text */
  regular(text) {
    return this.rules.rewrites.reduce((done, [source, replacement]) => {
      const convert = CONVERSIONS.get(replacement);
      return convert
        ? done.replace(pattern(source), convert)
        : done.replace(pattern(source), replacement.replaceAll("\\", "$"));
    }, text);
  }

  /** @type {(area: Named, rest: string) => Door | null} */
  firstDoor({ village }, rest) {
    const { landLot, noFinalWord, numbers } = this.rules;
    if (pattern(landLot).test(rest)) return null;
    const text = this.regular(rest).replace(pattern(noFinalWord), "$&號");
    const hamlet = village.slice(0, -1); // where there are no roads
    let start = 0;
    for (const { 0: whole, 1: listed, index } of text.matchAll(pattern(numbers))) {
      const lead = text.slice(start, index).replace(/^[、,.]+|[、,.]+$/g, "");
      start = index + whole.length;
      const street = /^臨?[^\d臨]/.test(lead) ? lead : hamlet && hamlet + lead;
      const [number, ...subs] = listed.split(/[、至]/)[0].split("之");
      if (street) return { street, number: Number(number), sub: subs.join("之") };
    }
    return null;
  }
}
