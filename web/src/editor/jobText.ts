// The job's text is what the editor keeps and submits; the form reads it and edits it.
import {
  applyEdits,
  findNodeAtLocation,
  modify,
  parse,
  parseTree,
  visit,
  type Node,
  type ParseError,
} from "jsonc-parser";
import type { Fault, Json, JsonObject } from "../api/types";
import { prettyJson } from "../lib/json";
import { isObject, toPath, withValue } from "../lib/pointer";

/** Undefined while the text is not a JSON object. Comments and trailing commas pass. */
export function readJob(text: string): JsonObject | undefined {
  const errors: ParseError[] = [];
  const job: unknown = parse(text.trim() || "{}", errors, { allowTrailingComma: true });
  return errors.length === 0 && isObject(job) ? job : undefined;
}

/** Whether writing the job afresh would lose a comment, a repeated key or digits of a number. */
function saysMoreThanItsValue(text: string): boolean {
  const seen: Set<string>[] = [];
  let more = false;
  visit(text, {
    onComment: () => void (more = true),
    onObjectBegin: () => void seen.push(new Set()),
    onObjectEnd: () => void seen.pop(),
    onObjectProperty(key) {
      more ||= seen[seen.length - 1].has(key);
      seen[seen.length - 1].add(key);
    },
    onLiteralValue(value, offset, length) {
      if (typeof value !== "number") return;
      more ||= !Number.isFinite(value) || /^-?\d{16,}$/.test(text.slice(offset, offset + length));
    },
  });
  return more;
}

/** The text with `value` at `path`; undefined removes it. Broken text is left alone. */
export function editJob(text: string, path: string[], value: Json | undefined): string {
  const before = readJob(text);
  if (!before) return text;
  const job = withValue(before, path, value);
  if (!saysMoreThanItsValue(text)) return prettyJson(job);
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  return applyEdits(text, modify(text, path.slice(0, 1), job[path[0]], { formattingOptions }));
}

export interface Span {
  from: number;
  to: number;
}

/** The character of a JSON string in a column (from 1) of its value; its closing quote past the end. */
function columnSpan(text: string, { offset, length }: Node, column: number): Span {
  const pieces =
    text.slice(offset + 1, offset + length).match(/\\u[dD][89abAB]..\\u....|\\u....|\\.|[^]/gu) ?? [];
  const index = Math.min(column, pieces.length) - 1;
  const from = offset + 1 + pieces.slice(0, index).join("").length;
  return { from, to: from + (pieces[index]?.length ?? 0) };
}

/** Where a fault is marked: at its column, on its value, or on the key of the nearest value that holds it. */
export function faultSpan(text: string, { pointer, column }: Fault): Span {
  let node = parseTree(text);
  if (!node) return { from: 0, to: 0 };
  for (const key of toPath(pointer)) {
    const child: Node | undefined = findNodeAtLocation(node, [node.type === "array" ? Number(key) : key]);
    if (!child) break;
    node = child;
  }
  if (node.type === "string" && column) return columnSpan(text, node, column);
  const key = node.parent?.type === "property" ? node.parent.children?.[0] : undefined;
  if (!node.children) return { from: (key ?? node).offset, to: node.offset + node.length };
  return key ? { from: key.offset, to: key.offset + key.length } : { from: node.offset, to: node.offset + 1 };
}

/** The character at a line and column, both from 1. */
export function placeSpan(text: string, line: number, column: number): Span {
  const lines = text.split("\n");
  const before = [
    ...lines.slice(0, line - 1),
    [...(lines[line - 1] ?? "")].slice(0, Math.max(0, column - 1)).join(""),
  ];
  const from = Math.max(0, Math.min(before.join("\n").length, text.length - 1));
  return { from, to: Math.min(from + 1, text.length) };
}
