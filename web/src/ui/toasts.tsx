import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { ApiError } from "../api/client";
import { Icon } from "./Icon";

const toast = signal<{ text: string; failed: boolean } | undefined>(undefined);

/** Says briefly that something worked. */
export function announce(text: string): void {
  const shown = { text, failed: false };
  toast.value = shown;
  setTimeout(() => toast.value === shown && (toast.value = undefined), 2500);
}

/** Says what went wrong, until it is dismissed or something else is tried. */
export function complain(error: unknown): void {
  const faults = error instanceof ApiError ? error.faults : [];
  const message = error instanceof Error ? error.message : String(error);
  const text = faults.map((fault) => [fault.pointer, fault.detail].filter(Boolean).join(": ")).join("\n");
  toast.value = { text: text || message, failed: true };
}

export function dismissToast(): void {
  toast.value = undefined;
}

export function Toasts(): VNode {
  const shown = toast.value;
  return (
    <div class="toasts" role="status">
      {shown && (
        <div class="toast">
          <Icon name={shown.failed ? "warning" : "check"} />
          <span>{shown.text}</span>
          {shown.failed && (
            <button type="button" aria-label="Dismiss" onClick={dismissToast}>
              <Icon name="close" />
            </button>
          )}
        </div>
      )}
    </div>
  );
}
