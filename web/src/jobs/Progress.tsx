import type { VNode } from "preact";
import type { ListedJob } from "../api/types";
import { duration, isNumber } from "../lib/format";

export function Progress({ job }: { job: ListedJob }): VNode {
  const { fraction = 0, level, seconds_left: left } = job.progress ?? {};
  const words = [isNumber(level) && `level ${level}`, isNumber(left) && `${duration(Math.ceil(left))} left`];
  return (
    <span class="progress">
      <progress value={fraction} aria-label="Progress" />
      <span class="muted">{words.filter(Boolean).join(", ")}</span>
    </span>
  );
}

export function runTime({ started, finished }: ListedJob): number | undefined {
  return started && finished ? (Date.parse(finished) - Date.parse(started)) / 1000 : undefined;
}
