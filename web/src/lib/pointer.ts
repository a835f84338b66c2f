// JSON values, pointers into them (RFC 6901), and changes to a document by path.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

export type Path = (string | number)[];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function toPointer(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

export function toPath(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function isWithin(pointer: string, outer: string): boolean {
  return pointer === outer || pointer.startsWith(`${outer}/`);
}

export function valueAt(document: unknown, path: Path): Json | undefined {
  let value = document;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as JsonObject)[key];
  }
  return value as Json | undefined;
}

export function objectAt(document: unknown, path: Path): JsonObject {
  const value = valueAt(document, path);
  return isObject(value) ? value : {};
}

/** A copy with `value` at `path`. Undefined removes the key, and any object that this leaves empty. */
export function withValue(
  document: JsonObject,
  [key, ...rest]: string[],
  value: Json | undefined,
): JsonObject {
  let item = value;
  if (rest.length > 0) {
    const inner = withValue(objectAt(document, [key]), rest, value);
    item = Object.keys(inner).length > 0 ? inner : undefined;
  }
  if (item !== undefined) return { ...document, [key]: item };
  return Object.fromEntries(Object.entries(document).filter(([name]) => name !== key));
}

/** The paths of all values that hold no others. */
export function leafPaths(value: unknown, path: string[] = []): string[][] {
  if (typeof value !== "object" || value === null) return [path];
  return Object.entries(value).flatMap(([key, item]) => leafPaths(item, [...path, key]));
}
