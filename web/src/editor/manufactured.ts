import type { JsonObject } from "../api/types";
import { unitBox } from "./domain";

export const FIRST_FORMULA = "exp(-t)*sin(pi*x)*cos(2*pi*y)";

/** A convergence study of a few seconds for an exact solution: on the unit cube if it has z, else the square. */
export function manufacturedJob(exact: string): JsonObject {
  const solid = /(?<![\w.])z\b/.test(exact);
  const method = solid ? { r: 1, p: 1, levels: 3 } : { r: 2, p: 2, levels: 5 };
  return { exact, domain: unitBox(solid ? 3 : 2, 2), T: 1, steps: 4, ...method };
}
