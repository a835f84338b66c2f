import { isObject, type Json } from "./pointer";

export function inlineJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(inlineJson).join(", ")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${inlineJson(item)}`);
  return `{${members.join(", ")}}`;
}

const LINE_WIDTH = 64;

/** JSON as people write it: what is short, and any list of plain values, stays on one line. */
export function prettyJson(value: Json, indent = ""): string {
  if (typeof value !== "object" || value === null) return inlineJson(value);
  const line = inlineJson(value);
  const flat = Array.isArray(value) && value.every((item) => typeof item !== "object");
  if (flat || line === "{}" || (indent !== "" && indent.length + line.length <= LINE_WIDTH)) return line;
  const inner = `${indent}  `;
  const items = Array.isArray(value)
    ? value.map((item) => prettyJson(item, inner))
    : Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${prettyJson(item, inner)}`);
  return `${line[0]}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${line.at(-1)}`;
}

/** What an input shows for a value: a text without its quotes, anything else as JSON. */
export function toInputText(value: Json | undefined): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : inlineJson(value);
}

/** What an input means: nothing, a number, a list or an object if it reads as one, else the text itself. */
export function fromInputText(text: string): Json | undefined {
  if (text.trim() === "") return undefined;
  try {
    return JSON.parse(text, (_key, value: Json) => {
      if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError("too large for JSON");
      return value;
    });
  } catch {
    return text;
  }
}

/** Reads `1, 2*pi, [1, 2], atan2(1, 2)` as four values: commas inside brackets or quotes do not split. */
export function fromListText(text: string): Json[] {
  const items = [""];
  let depth = 0;
  for (const [piece] of text.matchAll(/"(?:[^"\\]|\\.)*"|[^]/g)) {
    if ("([{".includes(piece)) depth++;
    if (")]}".includes(piece)) depth--;
    if (piece === "," && depth === 0) items.push("");
    else items[items.length - 1] += piece;
  }
  return items.map((item) => fromInputText(item.trim())).filter((item) => item !== undefined);
}

export function toListText(values: Json[]): string {
  const readsBack = (text: string): boolean => fromListText(`${text}, 0`)[0] === text;
  return values
    .map((value) => (typeof value === "string" && readsBack(value) ? value : inlineJson(value)))
    .join(", ");
}
