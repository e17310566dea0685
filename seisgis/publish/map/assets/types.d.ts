// The shapes of what page.py writes into the page, and of what the modules hand to each other.

/** Left, top, right, bottom, in the whole pixels of zoom 20. */
export type Box = number[];
export type Point = [number, number];
export type Wholes = Uint8Array | Uint16Array | Uint32Array;
/** Null is withheld, which only happens on the public map. */
export type Count = number | null;
export type Pen = CanvasRenderingContext2D;
export type Outline = (style: L.PathOptions) => L.Layer;

export type Absent = null | undefined | false;
export type Content = Node | string | Absent | Content[];
export type ElementOf<Selector> = Selector extends `${infer Tag}.${string}`
  ? ElementOf<Tag>
  : HTMLElementTagNameMap[Selector & keyof HTMLElementTagNameMap];
export type Properties<Made> = Partial<Omit<Made, "style">> & { style?: Record<string, string> };

export interface Config {
  lang: string;
  public: boolean;
  words: Record<string, string>;
  dated: string;
  notices: string[];
  credits: string[];
  shades: string[];
  tiles: Record<string, string>;
  areas: Omit<Area, "index" | "villages">[];
  land: { code: string; name: string; at: Point }[];
  overlays: Overlay[];
  facets: Facet[];
  // The public map alone
  whole: Tally;
  withholding?: string;
  next_step?: string;
  // The internal map alone
  folder: string | null;
  chunkRows: number;
  blocks: { rows: number; boxes: (Box | null)[] }[];
  exported: [value: string, heading: string][];
  removed: { label: string; colour: string; count: number; lines: Record<string, string> };
  scenario: { heading: string; assumed: string; measures: string[]; note: string };
  invented: string[];
  sums: Record<"steps" | "cases", Record<string, string> | null>;
  owner: {
    lines: Config["card"]["lines"];
    title: string;
    notices: string[];
    headings: Record<string, string>;
    contact: [label: string, text: string][];
    correct: string;
    closing: string[];
  };
  card: {
    lines: [section: string, label: string | null, text: string][];
    headings: Record<string, string>;
    constants: Record<string, string>;
    limits: number[];
    closing: Record<string, string[]>;
  };
}

export interface Look {
  colour: string;
  hatched?: boolean;
  demolished?: boolean;
  engineered?: boolean;
}

/** As in facets.py. `unused` is set once the buildings are counted. */
export interface Option extends Look {
  code: string;
  label: string;
  focus?: boolean;
  unknown?: boolean;
  unused?: boolean;
}

export interface Facet {
  name: string;
  title: string;
  share: string | null;
  options: Option[];
  /** The buildings of each option: all of them, and those that ticking it would select. */
  all: number[];
  counts: number[];
}

export interface Tally {
  /** The buildings that pass the filters, and their options in the present colouring. */
  total: Count;
  counts: Count[];
  /** Those that fail the filters only for what is unknown of them. */
  undecided: number;
}

export interface Area extends Tally {
  index: number;
  code: string;
  name: string;
  county?: string;
  towncode?: string;
  villages: Area[];
  byVillage?: boolean;
  at: Point | null;
  box?: Box;
  /** For each measure; null if none of its buildings could be shaken. */
  scenario?: ([low: number, expected: number, high: number] | null)[];
  /** As in sums.py; a sum that is zero is absent. */
  sums?: Record<string, number>;
  page?: string;
  /** A township's buildings whose village is unknown. */
  villageless?: Tally | null;
  all: Count;
  /** The demolished buildings that fail the filters. */
  gone: number;
}

export interface Overlay {
  name: string;
  title: string;
  legend: { colour: string; label: string }[];
}

export interface Tile {
  zoom: number;
  scale: number;
  box: Box;
  /** The box, and the margin from which a marker may reach into it. */
  reach: Box;
}
export type Painter = ((context: Pen) => void) & { wholePixels?: boolean };

/** As in packs.py. */
export interface Column {
  at: number;
  width: number;
  rows: number;
  base: number;
  decimals: number;
  neverZero?: boolean;
  spare?: number;
  labels?: string[];
  text?: boolean;
  coarserBy?: number;
  starts?: Uint32Array;
}

/** As in blocks.py. `count`, `area`, `options` and `passes` have an entry for each kind. */
export interface Block {
  number: number;
  first: number;
  rows: number;
  chunks: Chunk[];
  count: Wholes;
  area: Uint16Array;
  options: Record<string, Wholes>;
  passes: Uint8Array;
}

export interface Chunk {
  block: Block;
  name: string;
  box: Box | null;
  start: number;
  end: number;
}

/** All that the page knows of one building. */
export interface Building {
  building: number;
  area: Area;
  number(name: string): number | null;
  shown(name: string): string;
  hasLine(sheet: "lines" | "owner", line: number): boolean;
  option(facet: string): Option;
}

declare global {
  interface Window {
    /** What the scripts of the data folder call. */
    seisgisPack(name: string, text: string): void;
  }
  interface Uint8ArrayConstructor {
    fromBase64?(text: string): Uint8Array<ArrayBuffer>;
  }
}
