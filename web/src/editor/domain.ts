// The kinds of domain that the form offers.
import type { JsonObject } from "../api/types";
import { objectAt, valueAt } from "../lib/pointer";

export type DomainKind = "rectangle" | "cuboid" | "lines" | "mesh" | "listed";

export function domainKind(job: JsonObject): DomainKind {
  const domain = objectAt(job, ["domain"]);
  if ("mesh" in domain) return "mesh";
  if ("lines" in domain) return "lines";
  if ("vertices" in domain) return "listed";
  return dimensionOf(job) === 3 ? "cuboid" : "rectangle";
}

/** As far as the job itself tells; an uploaded mesh has its own. */
export function dimensionOf(job: JsonObject): 2 | 3 {
  const thirds = [
    ["box", 0, 2],
    ["cells", 2],
    ["lines", 2],
    ["vertices", 0, 2],
  ];
  return thirds.some((path) => valueAt(job.domain, path) !== undefined) ? 3 : 2;
}

/** The unit square or cube. */
export function unitBox(dimension: number, cells: number): JsonObject {
  const all = (value: number): number[] => new Array<number>(dimension).fill(value);
  return { box: [all(0), all(1)], cells: all(cells) };
}

export function newDomain(kind: DomainKind): JsonObject {
  if (kind === "lines")
    return {
      lines: [
        [0, 0.1, 0.4, 1],
        [0, 0.5, 1],
      ],
    };
  return unitBox(kind === "cuboid" ? 3 : 2, 2);
}
