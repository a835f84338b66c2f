// The OpenAPI document, arranged for reading.
import { sort } from "d3-array";
import { get, route } from "../api/client";
import type { Json } from "../api/types";
import { toPath, valueAt } from "../lib/pointer";
import type { Schema } from "../lib/schema";

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  description?: string;
  schema?: Schema;
}

export interface Message {
  description?: string;
  content?: Record<string, { schema?: Schema; example?: Json }>;
}

export interface Operation {
  id: string;
  method: string;
  path: string;
  tag?: string;
  summary?: string;
  description?: string;
  parameters: Parameter[];
  body?: Message;
  replies: [string, Message][];
}

export interface Definition {
  name: string;
  schema: Schema;
}

export interface Reference {
  description?: string;
  groups: { name: string; description?: string; operations: Operation[] }[];
  definitions: Definition[];
}

interface WrittenOperation extends Pick<Operation, "summary" | "description"> {
  operationId: string;
  tags?: string[];
  parameters?: Parameter[];
  requestBody?: Message;
  responses: Record<string, Message>;
}

interface OpenApi {
  info: { description?: string };
  tags: { name: string; description?: string }[];
  paths: Record<string, Record<string, WrittenOperation>>;
  components: { schemas: Record<string, Schema> };
}

const METHODS = ["get", "post", "put", "patch", "delete"];

/** "#/components/schemas/Job/$defs/value" is "Job.value". */
export function definitionName(ref: string): string {
  return toPath(ref.slice(1))
    .slice(2)
    .filter((key) => key !== "$defs")
    .join(".");
}

function operationsOf(api: OpenApi): Operation[] {
  const resolved = <T extends object>(item: T): T =>
    "$ref" in item ? { ...(valueAt(api, toPath(String(item.$ref).slice(1))) as T), ...item } : item;
  return Object.entries(api.paths).flatMap(([path, item]) =>
    Object.entries(item)
      .filter(([method]) => METHODS.includes(method))
      .map(
        ([method, { operationId, tags, summary, description, parameters = [], requestBody, responses }]) => ({
          id: operationId,
          method: method.toUpperCase(),
          path,
          tag: tags?.[0],
          summary,
          description,
          parameters: parameters.map(resolved),
          body: requestBody && resolved(requestBody),
          replies: Object.entries(responses).map(([status, reply]): [string, Message] => [
            status,
            resolved(reply),
          ]),
        }),
      ),
  );
}

/** By name, each followed by its own parts. */
function definitionsOf(api: OpenApi): Definition[] {
  return sort(Object.entries(api.components.schemas), ([name]) => name).flatMap(([name, schema]) => [
    { name, schema },
    ...Object.entries(schema.$defs ?? {}).map(([key, part]) => ({ name: `${name}.${key}`, schema: part })),
  ]);
}

export async function loadReference(signal: AbortSignal): Promise<Reference> {
  const api = await get<OpenApi>(route("openapi.json"), signal);
  const operations = operationsOf(api);
  return {
    description: api.info.description,
    groups: api.tags
      .map((tag) => ({ ...tag, operations: operations.filter((operation) => operation.tag === tag.name) }))
      .filter((group) => group.operations.length > 0),
    definitions: definitionsOf(api),
  };
}
