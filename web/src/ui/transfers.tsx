// Buttons that copy and download.
import type { VNode } from "preact";
import { request, route, serviceUrl, token } from "../api/client";
import type { Json } from "../api/types";
import { curlCommand } from "../lib/curl";
import { copyText, saveFile } from "../lib/transfer";
import { Button } from "./controls";
import { Card, Code } from "./layout";
import { announce } from "./toasts";

export function CopyButton({ what, text }: { what: string; text: () => string | Promise<string> }): VNode {
  async function copy(): Promise<void> {
    await copyText(await text());
    announce(`Copied ${what} to the clipboard`);
  }
  return (
    <Button kind="quiet" icon="copy" label={`Copy ${what}`} onClick={copy}>
      {what}
    </Button>
  );
}

/** A link cannot carry the token, so with one the file is fetched first. Without, it streams to the disk. */
export function Download({ path, file, children }: { path: string; file: string; children: string }): VNode {
  async function download(): Promise<void> {
    saveFile(file, token.value ? await (await request(path)).blob() : path);
  }
  return (
    <Button kind="quiet" icon="download" label={`Download ${children}`} onClick={download}>
      {children}
    </Button>
  );
}

export function CurlCard({ collection, body }: { collection: "jobs" | "studies"; body: Json }): VNode {
  const command = curlCommand(serviceUrl() + route(collection), body, token.value !== "");
  return (
    <Card title="Repeat from a shell" actions={<CopyButton what="curl command" text={() => command} />}>
      <Code text={command} />
    </Card>
  );
}
