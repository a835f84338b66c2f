// What may be typed at a place in a job, from the job's schema.
import { getLocation, parse } from "jsonc-parser";
import type { Json } from "../api/types";
import { inlineJson } from "../lib/json";
import { objectAt, type Path } from "../lib/pointer";
import { schemasAt, variants, type Schema } from "../lib/schema";

export interface Suggestion {
  label: string;
  /** What is typed, if that is more than the label. */
  apply?: string;
  info?: string;
}

export interface Suggestions {
  /** What a suggestion replaces. The text from `from` to the cursor is what it must match. */
  from: number;
  to: number;
  options: Suggestion[];
}

const FUNCTIONS =
  `sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt abs sign floor min max pow
  erf erfc if`.split(/\s+/);

function keys(root: Schema, path: Path, present: string[], colonFollows: boolean): Suggestion[] {
  const all = new Map(
    schemasAt(root, path)
      .flatMap((schema) => Object.entries(schema.properties ?? {}))
      .reverse(),
  );
  return [...all]
    .filter(([key]) => !present.includes(key))
    .map(([key, schema]) => ({
      label: key,
      apply: `"${key}"${colonFollows ? "" : ": "}`,
      info: variants(root, schema).find((variant) => variant.description)?.description,
    }));
}

function values(schemas: Schema[]): Suggestion[] {
  const listed = schemas.flatMap((schema) => [...(schema.enum ?? []), schema.const, schema.default]);
  const texts = new Set(listed.filter((value): value is Json => value !== undefined).map(inlineJson));
  return [...texts].map((text) => ({ label: text.replace(/^"|"$/g, ""), apply: text }));
}

function formulaWords(job: unknown): Suggestion[] {
  const names = ["pi", ...Object.keys(objectAt(job, ["parameters"]))];
  return [...names.map((label) => ({ label })), ...FUNCTIONS.map((label) => ({ label, apply: `${label}(` }))];
}

export function suggest(root: Schema, text: string, cursor: number): Suggestions {
  const { path, isAtPropertyKey } = getLocation(text, cursor);
  const before = text.slice(text.lastIndexOf("\n", cursor - 1) + 1, cursor);
  const word = /\w*$/.exec(before)?.[0] ?? "";
  const from = cursor - word.length;
  const inString = (before.replace(/\\./g, "").match(/"/g)?.length ?? 0) % 2 === 1;
  const wordEnd = cursor + (/^\w*/.exec(text.slice(cursor))?.[0].length ?? 0);
  const to = inString && text[wordEnd] === '"' ? wordEnd + 1 : wordEnd;
  // Inside a string the opening quote is already there.
  const whole = (options: Suggestion[]): Suggestions => ({
    from,
    to,
    options: inString
      ? options
          .filter(({ apply }) => apply?.startsWith('"'))
          .map((option) => ({ ...option, apply: option.apply?.slice(1) }))
      : options,
  });

  const job: unknown = parse(text);
  if (isAtPropertyKey) {
    const parent = path.slice(0, -1);
    const present = Object.keys(objectAt(job, parent)).filter((key) => key !== path.at(-1));
    return whole(keys(root, parent, present, /^\s*:/.test(text.slice(to))));
  }
  const schemas = schemasAt(root, path);
  const freeText = schemas.some(
    (schema) => [schema.type].flat().includes("string") && !schema.enum && !schema.const,
  );
  const takesNumbers = schemas.some((schema) => [schema.type].flat().includes("number"));
  if (inString && freeText && takesNumbers)
    return { from, to: wordEnd, options: word.length > 1 ? formulaWords(job) : [] };
  return whole(values(schemas));
}
