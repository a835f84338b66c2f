import type { Group } from "../api/types";

export type GroupKind = "regions" | "parts";

/** How a job names a region or a part. */
export function groupName({ name, tag }: Group): string {
  return name || String(tag);
}
