import { signal, type Signal } from "@preact/signals";

/** A text that outlives the page. Services under different prefixes of one host each have their own. */
export function stored(name: string, storage: Storage): Signal<string> {
  const key = `petrov:${location.pathname}:${name}`;
  const text = signal(storage.getItem(key) ?? "");
  text.subscribe((value) => {
    try {
      if (value) storage.setItem(key, value);
      else storage.removeItem(key);
    } catch {
      // The storage is full, so the text lasts only as long as the page.
    }
  });
  return text;
}
