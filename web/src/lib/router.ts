// The view and its settings live in the address, after the #, so that every view can be linked to.
import { signal } from "@preact/signals";
import { useEffect, useState } from "preact/hooks";

export type Params = Record<string, string | undefined>;

interface Address {
  segments: string[];
  params: Params;
}

function currentAddress(): Address {
  const [path, ...query] = location.hash.slice(1).split("?");
  const params = Object.fromEntries(new URLSearchParams(query.join("?")));
  return { segments: path.split("/").filter(Boolean), params };
}

export const address = signal(currentAddress());
addEventListener("hashchange", () => (address.value = currentAddress()));

export function href(path: string, params: Params = {}): string {
  const given = Object.entries(params).filter((entry): entry is [string, string] => entry[1] !== undefined);
  const query = new URLSearchParams(given).toString().replaceAll("%2F", "/").replaceAll("%2C", ",");
  return `#/${path}${query && `?${query}`}`;
}

export function navigate(path: string, params?: Params): void {
  location.hash = href(path, params);
}

export function param(name: string): string | undefined {
  return address.value.params[name];
}

/** The parameter if it is one of `choices`, else `fallback`. */
export function choice<T extends string>(name: string, choices: readonly T[], fallback: T = choices[0]): T {
  return choices.find((candidate) => candidate === param(name)) ?? fallback;
}

/** Changes the view's settings without adding to the browser's history. */
export function setParams(changes: Params): void {
  const { segments, params } = address.value;
  history.replaceState(null, "", href(segments.join("/"), { ...params, ...changes }));
  address.value = currentAddress();
}

/** A setting that changes many times a second, such as a slider's: the address follows once it rests. */
export function useSliderParam(name: string, fallback: number): [number, (value: number) => void] {
  const linked = Number(param(name) ?? NaN);
  const [moved, setMoved] = useState<number>();
  useEffect(() => {
    if (moved === undefined) return;
    const timer = setTimeout(() => setParams({ [name]: String(moved) }), 400);
    return () => clearTimeout(timer);
  }, [moved]);
  return [moved ?? (Number.isFinite(linked) ? linked : fallback), setMoved];
}
