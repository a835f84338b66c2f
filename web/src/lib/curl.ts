import { prettyJson } from "./json";
import type { Json } from "./pointer";

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * A command that posts `body` and waits for the result. The body is a quoted here-document, so the shell
 * leaves it alone at any size, and no line of JSON can be the delimiter. The token itself is never shown.
 */
export function curlCommand(url: string, body: Json, withToken: boolean): string {
  const authorization = withToken ? ' -H "Authorization: Bearer $PETROV_TOKEN"' : "";
  return `curl -sS${authorization} ${shellQuoted(`${url}?wait=600`)} --data-binary @- <<'EOF'\n${prettyJson(body)}\nEOF`;
}
