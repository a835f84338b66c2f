// Where the editor's text comes from: the address, a file, or the draft of this tab.
import { get, route } from "../api/client";
import type { Job, JsonObject } from "../api/types";
import { exampleJob, listExamples, uploadMesh } from "../api/work";
import { prettyJson } from "../lib/json";
import { param } from "../lib/router";
import { stored } from "../lib/storage";
import { decodeText } from "../lib/transfer";
import { FIRST_FORMULA, manufacturedJob } from "./manufactured";

export const draft = stored("draft", sessionStorage);

/** The address's parameters that name a job to start from. */
export const SOURCES = ["job", "example", "exact", "mesh"];

/** A job that runs on any mesh. */
function meshJob(id: string): JsonObject {
  return { domain: { mesh: id }, f: 1, scheme: "steady", p: 1 };
}

export async function sourceText(signal: AbortSignal): Promise<string> {
  const [job, example, exact, mesh] = SOURCES.map(param);
  if (job) return prettyJson((await get<Job>(route("jobs", job), signal)).job);
  if (mesh) return prettyJson(meshJob(mesh));
  if (!example) return prettyJson(manufacturedJob(exact ?? FIRST_FORMULA));
  const found = (await listExamples(signal)).find(({ id }) => id === example);
  if (!found) throw new Error(`There is no example “${example}”. The start page lists them all.`);
  return prettyJson(await exampleJob(found));
}

/** A job file is read; anything else is uploaded as a mesh, which the service judges. */
export async function openFile(file: File): Promise<{ text: string } | { mesh: string }> {
  if (/\.jsonc?$/i.test(file.name)) return { text: decodeText(new Uint8Array(await file.arrayBuffer())) };
  return { mesh: (await uploadMesh(file.name, file)).id };
}
