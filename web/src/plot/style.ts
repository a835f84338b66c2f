// Plots carry their looks as attributes, so that a saved file needs no style sheet.
import type { Label } from "./figure";

export interface Palette {
  paper: string;
  ink: string;
  frame: string;
  grid: string;
  /** Told apart by readers with any common colour blindness. */
  colors: string[];
}

export const LIGHT: Palette = {
  paper: "#fff",
  ink: "#1c2128",
  frame: "#6b7480",
  grid: "#e9ecf0",
  colors: ["#0b66b2", "#d55e00", "#00875f", "#b0509a", "#b58500", "#3a9fd6", "#6a4fc2", "#555c66"],
};

export const DARK: Palette = {
  paper: "#181c23",
  ink: "#dde2e9",
  frame: "#6d7787",
  grid: "#262c35",
  colors: ["#6cb2f5", "#f79552", "#3fc79a", "#e294cf", "#e6c34c", "#9fdcf2", "#a996f5", "#a8b0bc"],
};

export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
export const FONT_SIZE = 13;
export const SCRIPT_SIZE = 10;

const DASHES = [undefined, "7 4", "2 3", "9 3 2 3"];

/** Outlines around the origin, each starting with a relative move. */
const MARKERS = [
  "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
  "m-3.2-3.2h6.4v6.4h-6.4z",
  "m0-4.6l4.3 7.4h-8.6z",
  "m0-4.6l4.6 4.6l-4.6 4.6l-4.6-4.6z",
  "m0 4.6l4.3-7.4h-8.6z",
  "m-4.6 0l7.4 4.3v-8.6z",
  "m4.6 0l-7.4 4.3v-8.6z",
];

export function colorOf(palette: Palette, index: number): string {
  return palette.colors[index % palette.colors.length];
}

export function dashOf(index: number): string | undefined {
  return DASHES[index % DASHES.length];
}

export function markerAt(index: number, x: number, y: number): string {
  return `M${x} ${y}${MARKERS[index % MARKERS.length]}`;
}

let ruler: CanvasRenderingContext2D | null | undefined;

export function labelWidth(label: Label): number {
  ruler ??= document.createElement("canvas").getContext("2d");
  let width = 0;
  for (const { text, script, italic } of label) {
    if (ruler) ruler.font = `${italic ? "italic " : ""}${script ? SCRIPT_SIZE : FONT_SIZE}px ${FONT}`;
    width += ruler?.measureText(text).width ?? text.length * FONT_SIZE;
  }
  return width;
}

/** The label, cut short with an ellipsis if it is wider than `width`. */
export function shortened(label: Label, width: number): Label {
  const full = labelWidth(label);
  if (full <= width) return label;
  const longest = label.reduce((a, b) => (b.text.length > a.text.length ? b : a));
  const letters = [...longest.text];
  const kept = Math.floor(letters.length * (1 - (full - width + FONT_SIZE) / labelWidth([longest])));
  const text = `${letters.slice(0, Math.max(1, kept)).join("")}…`;
  return label.map((run) => (run === longest ? { ...run, text } : run));
}
