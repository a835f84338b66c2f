// Every request goes through here. Paths are relative, so the dashboard works under a proxy's prefix.
import { signal } from "@preact/signals";
import { stored } from "../lib/storage";
import type { Fault } from "./types";

/** A refusal by the service; `status` is 0 when it could not be reached. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly faults: Fault[] = [],
  ) {
    super(message);
  }
}

export const token = stored("token", localStorage);
export const tokenWanted = signal(false);
export const reachable = signal(true);

/** The folder that the page was served from, with its final slash. */
export function serviceUrl(): string {
  return new URL(".", location.href).href;
}

async function refusal(response: Response): Promise<ApiError> {
  const problem: { detail?: string; title?: string; errors?: Fault[] } = await response
    .json()
    .catch(() => ({}));
  const message = problem.detail ?? problem.title ?? `The service answered with status ${response.status}.`;
  return new ApiError(response.status, message, problem.errors);
}

/** A proxy answers for a service that is gone, and not with one of the service's problem documents. */
function fromProxy(response: Response): boolean {
  return [502, 503, 504].includes(response.status) && !response.headers.get("Content-Type")?.includes("json");
}

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = new Headers(init.headers);
  if (token.value && !headers.has("Authorization")) headers.set("Authorization", `Bearer ${token.value}`);
  const response = await fetch(path, { ...init, headers }).catch(() => undefined);
  init.signal?.throwIfAborted();
  if (!response || fromProxy(response)) {
    reachable.value = false;
    throw new ApiError(0, "The service does not answer.");
  }
  reachable.value = true;
  if (response.status === 401) tokenWanted.value = true;
  if (!response.ok) throw await refusal(response);
  return response;
}

export async function get<T>(path: string, signal?: AbortSignal): Promise<T> {
  return (await request(path, { signal })).json();
}

export async function post<T>(path: string, body?: string | Blob, signal?: AbortSignal): Promise<T> {
  return (await request(path, { method: "POST", body, signal })).json();
}

export async function remove(path: string): Promise<void> {
  await request(path, { method: "DELETE" });
}

/** A path under v1/ from segments that may come from the address bar. */
export function route(...segments: (string | number)[]): string {
  return `v1/${segments.map(encodeURIComponent).join("/")}`;
}
