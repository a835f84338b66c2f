// A job as the equations that it stands for.
import type { Json, JsonObject } from "../api/types";
import { isObject, objectAt } from "../lib/pointer";
import { formulaTex } from "./tex";

/** `tex` is typeset; `note` follows as plain text, and may hold the user's words. */
export interface Line {
  tex: string;
  note?: string;
}

const UNREADABLE = "\\;?";
const MOST_LINES = 12;

function valueTex(value: Json | undefined, asFactor = false): string {
  if (typeof value === "number" || typeof value === "string")
    return formulaTex(String(value), asFactor) ?? UNREADABLE;
  if (Array.isArray(value) && value.length <= 3) {
    const entries = (row: Json): string[] =>
      (Array.isArray(row) ? row : [row]).slice(0, 3).map((item) => valueTex(item));
    if (!value.some(Array.isArray)) return `\\operatorname{diag}\\left(${entries(value).join(", ")}\\right)`;
    return `\\begin{pmatrix}${value.map((row) => entries(row).join("&")).join("\\\\[2pt]")}\\end{pmatrix}`;
  }
  if (!isObject(value)) return UNREADABLE;
  if ("regions" in value) return "\\text{(by region)}";
  return "grid" in value ? "\\text{(on a grid)}" : "table" in value ? "\\text{(from a table)}" : UNREADABLE;
}

function definition(symbol: string, value: Json | undefined): Line[] {
  if (value === undefined) return [];
  const regions = Object.entries(objectAt(value, ["regions"])).slice(0, MOST_LINES);
  if (regions.length === 0) return [{ tex: `${symbol} = ${valueTex(value)}` }];
  return regions.map(([name, item]) => ({
    tex: `${symbol} = ${valueTex(item)}`,
    note: name === "default" ? "elsewhere" : `in ${name}`,
  }));
}

function conditionTex({ value, flux, transfer, ambient }: JsonObject): string {
  const data = (g: Json | undefined, exact: string): string => (g === "exact" ? exact : valueTex(g));
  if (transfer !== undefined)
    return `q\\cdot n = ${valueTex(transfer, true)}\\,(u - ${valueTex(ambient ?? 0, true)})`;
  if (flux !== undefined) return `q\\cdot n = ${data(flux, "q_\\mathrm{exact}\\cdot n")}`;
  return `u = ${data(value, "u_\\mathrm{exact}")}`;
}

function boundaryLines(job: JsonObject): Line[] {
  const conditions = Object.entries(objectAt(job, ["boundary"])).slice(0, MOST_LINES);
  if (conditions.length === 0)
    return [{ tex: conditionTex({ value: "exact" in job ? "exact" : 0 }), note: "on the boundary" }];
  const rest = conditions.length > 1 ? "on the rest of the boundary" : "on the boundary";
  return conditions.map(([part, condition]) => ({
    tex: conditionTex(objectAt(condition, [])),
    note: part === "default" ? rest : `on ${part}`,
  }));
}

export function balanceTex(job: JsonObject): string {
  const storage = job.scheme === "steady" ? "" : `${(job.storage ?? 1) === 1 ? "" : "s\\,"}\\partial_t u + `;
  const reaction = (job.reaction ?? 0) === 0 ? "" : " + c\\,u";
  const wells =
    Array.isArray(job.wells) && job.wells.length > 0 ? " + {\\textstyle\\sum_i} Q_i\\,\\delta_{x_i}" : "";
  return `${storage}\\nabla\\cdot q${reaction} = f${wells},\\qquad\\allowbreak {q = -D\\,\\nabla u}`;
}

export function dataLines(job: JsonObject): Line[] {
  const derived = (symbol: string, value: Json | undefined): Line[] =>
    value === undefined && "exact" in job
      ? [{ tex: symbol, note: "is derived from the exact solution" }]
      : definition(symbol, value ?? 0);
  const start =
    job.u0 === "steady" ? [{ tex: "u(0)", note: "is the steady state" }] : derived("u(0)", job.u0);
  const parameters = Object.entries(objectAt(job, ["parameters"])).slice(0, MOST_LINES);
  return [
    ...definition("u_\\mathrm{exact}", job.exact),
    ...derived("f", job.f),
    ...(job.scheme === "steady" ? [] : start),
    ...definition("D", job.D ?? 1),
    ...definition("s", job.storage === 1 || job.scheme === "steady" ? undefined : job.storage),
    ...definition("c", job.reaction === 0 ? undefined : job.reaction),
    ...boundaryLines(job),
    ...parameters.flatMap(([name, value]) => definition(valueTex(name), value)),
  ];
}
