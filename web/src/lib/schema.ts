// As much of JSON Schema as completion and the API reference read.
import { toPath, valueAt, type Json, type Path } from "./pointer";

export interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;

  description?: string;
  type?: string | string[];
  enum?: Json[];
  const?: Json;
  default?: Json;
  minimum?: number;
  maximum?: number;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema | boolean;
  oneOf?: Schema[];
  anyOf?: Schema[];
  allOf?: Schema[];
}

export function choicesOf(schema: Schema): Schema[] {
  return [...(schema.oneOf ?? []), ...(schema.anyOf ?? []), ...(schema.allOf ?? [])];
}

/** The schema and all that it refers to or offers as choices, each once. */
export function variants(root: Schema, schema: Schema, found = new Set<Schema>()): Schema[] {
  if (!found.has(schema)) {
    found.add(schema);
    const target =
      schema.$ref?.startsWith("#") && (valueAt(root, toPath(schema.$ref.slice(1))) as Schema | undefined);
    for (const next of [...(target ? [target] : []), ...choicesOf(schema)]) variants(root, next, found);
  }
  return [...found];
}

/** Every schema that may describe the value at `path`. */
export function schemasAt(root: Schema, path: Path): Schema[] {
  let schemas = variants(root, root);
  for (const key of path) {
    schemas = schemas.flatMap(({ items, properties = {}, additionalProperties }) => {
      const named = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
      const next = typeof key === "number" ? items : named;
      return typeof next === "object" ? variants(root, next) : [];
    });
  }
  return schemas;
}
