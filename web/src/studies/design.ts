// The form for a new study, and the document that it stands for.
import type { Json, JsonObject } from "../api/types";
import { fromInputText, fromListText, toInputText, toListText } from "../lib/json";
import { isObject, leafPaths, objectAt, toPointer, withValue } from "../lib/pointer";

export interface Input {
  pointer: string;
  values: string;
  distribution: "uniform" | "loguniform";
  from: string;
  to: string;
}

export interface Design {
  name: string;
  kind: "product" | "zip" | "sample";
  inputs: Input[];
  count: string;
  seed: string;
  keepFields: boolean;
}

export function newInput(pointer = "", values = ""): Input {
  return { pointer, values, distribution: "uniform", from: "", to: "" };
}

export function designFor(job: JsonObject): Design {
  const name = toInputText(job.name);
  return {
    name,
    kind: "product",
    inputs: [newInput("/p", "0, 1, 2")],
    count: "50",
    seed: "1",
    keepFields: false,
  };
}

export function designOf(study: JsonObject): Design {
  const job = objectAt(study, ["job"]);
  const base = { ...designFor(job), name: toInputText(study.name), keepFields: "output" in job };
  if (!isObject(study.sample)) {
    const inputs = Object.entries(objectAt(study, ["vary"])).map(([pointer, values]) =>
      newInput(pointer, toListText(values as Json[])),
    );
    return { ...base, kind: study.combine === "zip" ? "zip" : "product", inputs };
  }
  const inputs = Object.entries(objectAt(study.sample, ["ranges"])).map(([pointer, range]): Input => {
    const [[distribution, ends]] = Object.entries(range as Record<Input["distribution"], Json[]>);
    const [from, to] = ends.map(toInputText);
    return { ...newInput(pointer), distribution: distribution as Input["distribution"], from, to };
  });
  return {
    ...base,
    kind: "sample",
    inputs,
    count: toInputText(study.sample.count),
    seed: toInputText(study.sample.seed),
  };
}

/** "p" may stand for "/p". */
export function pointerOf(input: Input): string {
  return input.pointer.trim().replace(/^(?!\/)/, "/");
}

/** What the service cannot see, because the document would hide it. */
export function designFault({ inputs }: Design): string | undefined {
  const pointers = inputs.map(pointerOf);
  if (pointers.includes("/")) return "Name every input, or remove its row.";
  const repeated = pointers.find((pointer, index) => pointers.indexOf(pointer) < index);
  return repeated && `${repeated} is listed twice. Put all its values in one row.`;
}

export function studyDocument(job: JsonObject, design: Design): JsonObject {
  const each = (value: (input: Input) => Json): JsonObject =>
    Object.fromEntries(design.inputs.map((input) => [pointerOf(input), value(input)]));
  const base = withValue(
    { job: design.keepFields ? job : withValue(job, ["output"], undefined) },
    ["name"],
    design.name || undefined,
  );
  if (design.kind !== "sample")
    return { ...base, vary: each((input) => fromListText(input.values)), combine: design.kind };
  const number = (text: string): Json => fromInputText(text) ?? "";
  const ranges = each(({ distribution, from, to }) => ({ [distribution]: [number(from), number(to)] }));
  return { ...base, sample: { count: number(design.count), seed: fromInputText(design.seed) ?? 1, ranges } };
}

export function memberCount({ kind, inputs, count }: Design): number {
  if (kind === "sample") return Number(count) || 0;
  const lengths = inputs.map((input) => fromListText(input.values).length);
  return kind === "zip" ? Math.min(...lengths) : lengths.reduce((product, length) => product * length, 1);
}

const MOST_SUGGESTIONS = 200;

/** Pointers to what one might vary in the job. */
export function suggestedPointers(job: JsonObject): string[] {
  const paths = Object.entries(job)
    .filter(([key]) => !["name", "output", "norms"].includes(key))
    .flatMap(([key, value]) => leafPaths(value, [key]).slice(0, MOST_SUGGESTIONS / 10));
  return paths.slice(0, MOST_SUGGESTIONS).map(toPointer);
}
