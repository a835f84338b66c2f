// Requests that several views make.
import { isObject } from "../lib/pointer";
import { get, post, remove, request, route } from "./client";
import type { Example, Job, JsonObject, Mesh } from "./types";

export function submitJob(job: JsonObject | string): Promise<Job> {
  return post(route("jobs"), typeof job === "string" ? job : JSON.stringify(job));
}

export function uploadMesh(name: string, bytes: Blob): Promise<Mesh> {
  return post(`${route("meshes")}?${new URLSearchParams({ name })}`, bytes);
}

export async function listExamples(signal?: AbortSignal): Promise<Example[]> {
  return (await get<{ examples: Example[] }>(route("examples"), signal)).examples;
}

const exampleMeshes = new Map<string, Promise<Mesh>>();

export async function deleteMesh(id: string): Promise<void> {
  await remove(route("meshes", id));
  exampleMeshes.clear();
}

/** The example's job, ready to post: its mesh, if it has one, is uploaded once a visit. */
export async function exampleJob(example: Example): Promise<JsonObject> {
  const file = example.mesh?.split("/").pop();
  if (!file) return example.job;
  let upload = exampleMeshes.get(file);
  if (!upload) {
    upload = request(route("examples", file)).then(async (reply) => uploadMesh(file, await reply.blob()));
    upload.catch(() => exampleMeshes.delete(file));
    exampleMeshes.set(file, upload);
  }
  const domain = isObject(example.job.domain) ? example.job.domain : {};
  return { ...example.job, domain: { ...domain, mesh: (await upload).id } };
}
