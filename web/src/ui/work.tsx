// What jobs and studies have in common: a status, cancelling and deleting, and lists in pages.
import type { VNode } from "preact";
import { post, remove, route } from "../api/client";
import { isActive, type Status } from "../api/types";
import { title } from "../lib/format";
import { address, href, param } from "../lib/router";
import { confirmDeletion } from "./confirm";
import { Button } from "./controls";

export function StatusBadge({ status }: { status: Status }): VNode {
  return <span class={`status ${status}`}>{status}</span>;
}

interface WorkButtonsProps {
  collection: "jobs" | "studies";
  work: { id: string; name: string | null; status: Status };
  /** Icons alone, for a row of a list. */
  compact?: boolean;
  onCancelled: () => void;
  onDeleted: () => void;
}

const LOSSES = {
  jobs: "Its table, series and fields go with it. This cannot be undone.",
  studies: "All its members and their results go with it. This cannot be undone.",
};

export function WorkButtons({ collection, work, compact, onCancelled, onDeleted }: WorkButtonsProps): VNode {
  const name = title(work, collection === "jobs" ? "Job" : "Study");
  const kind = compact ? "quiet" : undefined;
  async function cancel(): Promise<void> {
    await post(route(collection, work.id, "cancel"));
    onCancelled();
  }
  async function destroy(): Promise<void> {
    if (!(await confirmDeletion(`Delete “${name}”?`, LOSSES[collection]))) return;
    await remove(route(collection, work.id));
    onDeleted();
  }
  return isActive(work) ? (
    <Button kind={kind} icon="stop" label={`Cancel ${name}`} onClick={cancel}>
      {!compact && "Cancel"}
    </Button>
  ) : (
    <Button kind={kind} icon="trash" label={`Delete ${name}`} onClick={destroy}>
      {!compact && "Delete"}
    </Button>
  );
}

export const PAGE_SIZE = 25;

/** The address lists the cursors of the pages turned so far, so that one can turn back. */
function cursors(): string[] {
  return param("after")?.split(",") ?? [];
}

/** The request for the page that the address names. */
export function pagePath(collection: string, filters: Record<string, string | undefined> = {}): string {
  const all = Object.entries({ limit: String(PAGE_SIZE), after: cursors().at(-1), ...filters });
  return `${route(collection)}?${new URLSearchParams(all.filter((entry): entry is [string, string] => !!entry[1]))}`;
}

export function Pager({ next }: { next: string | null }): VNode | null {
  const turned = cursors();
  if (turned.length === 0 && !next) return null;
  const { segments, params } = address.value;
  const link = (to: string[]): string =>
    href(segments.join("/"), { ...params, after: to.join(",") || undefined });
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">Page {turned.length + 1}</span>
      {turned.length > 0 && (
        <a class="button" href={link(turned.slice(0, -1))}>
          Newer
        </a>
      )}
      {next && (
        <a class="button" href={link([...turned, next])}>
          Older
        </a>
      )}
    </nav>
  );
}

/** A list is looked at often while something in it moves, and now and then for work posted elsewhere. */
export function listPolling(items: { status: Status }[]): number {
  return items.some(isActive) ? 700 : 3000;
}
