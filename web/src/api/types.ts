// The documents of the public API, as far as the dashboard reads them. schema/openapi.json has them whole.

import type { Json, JsonObject } from "../lib/pointer";

export type { Json, JsonObject };

export const STATUSES = ["queued", "running", "done", "failed", "cancelled"] as const;
export type Status = (typeof STATUSES)[number];

export function isActive(work: { status: Status }): boolean {
  return work.status === "queued" || work.status === "running";
}

export interface Fault {
  pointer: string;
  detail: string;
  /** In the formula at `pointer`, from 1. */
  column?: number;
}

export interface Warning {
  code: string;
  detail: string;
}

export type ByNorm = Record<string, number | null>;

export interface Summary {
  u_min: number | null;
  u_max: number | null;
  mass: number | null;
  probes?: Record<string, { u: number | null; q: (number | null)[] }>;
  outflow?: Record<string, number | null>;
  integrals?: Record<string, number | null>;
}

export interface Size {
  level: number;
  steps: number | null;
  tau: number | null;
  cells: number;
  dofs: number;
}

export interface Row extends Size {
  h: number;
  seconds: number;
  errors: ByNorm | null;
  eoc: ByNorm | null;
  reference: "exact" | "next level" | "extrapolated" | null;
  final: Summary;
  balance: number | null;
  iterations?: number | null;
}

export interface ListedJob {
  id: string;
  name: string | null;
  status: Status;
  created: string;
  started: string | null;
  finished: string | null;
  progress: { fraction: number; level: number | null; seconds_left: number | null } | null;
  warnings: Warning[];
  error: Fault | null;
  expected_eoc: ByNorm | null;
  levels: Row[];
  study?: string | null;
}

export interface Job extends ListedJob {
  job: JsonObject;
}

export interface Series {
  level: number;
  rows: (Summary & { t: number })[];
}

export interface StoredLevel {
  level: number;
  cells: number;
  times: number[];
}

export interface Plan {
  valid: true;
  job: JsonObject;
  dimension: number;
  levels: Size[];
  memory: number;
  seconds: number;
  field_bytes: number;
  warnings: Warning[];
}

export interface Refusal {
  valid: false;
  detail: string;
  errors?: Fault[];
  /** Where the JSON is broken, from 1. */
  line?: number;
  column?: number;
}

export interface Example {
  id: string;
  title: string;
  description: string;
  job: JsonObject;
  mesh?: string;
  /** What is known of its result. */
  answer?: string;
}

export interface Group {
  tag: number;
  name: string | null;
}

export interface Mesh {
  id: string;
  name: string | null;
  dimension: number;
  vertices: number;
  cells: number;
  regions: (Group & { cells: number })[];
  parts: (Group & { faces: number })[];
  warnings: Warning[];
}

export interface MeshSurface {
  dimension: number;
  /** x, y, z of each. */
  vertices: number[];
  polygons: { corners: number[]; region: number | null }[];
  boundary: { corners: number[]; parts: number[] }[];
}

export interface Study {
  id: string;
  name: string | null;
  status: Status;
  created: string;
  members: number;
  counts: Record<Status, number>;
  inputs: string[];
  study: JsonObject;
}

/** A member that has no level yet, or failed, has one row without a level's keys. */
export interface StudyRow extends Partial<Row> {
  member: number;
  job: string;
  status: Status;
  inputs: JsonObject;
  expected_eoc?: ByNorm;
  error?: Fault | null;
}
