import type { VNode } from "preact";
import { STATUSES, type Study } from "../api/types";
import { count } from "../lib/format";

export function Counts({ study }: { study: Study }): VNode {
  const { counts, members } = study;
  const words = STATUSES.filter((status) => counts[status] > 0).map(
    (status) => `${count(counts[status])} ${status}`,
  );
  return (
    <span class="progress">
      <progress
        value={members - counts.queued - counts.running}
        max={members}
        aria-label="Members that have ended"
      />
      <span class="muted">{words.join(", ")}</span>
    </span>
  );
}
