// Getting files into the page: by a button, or dropped anywhere on it.
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { useAction } from "./controls";
import { Icon } from "./Icon";

interface FileProps {
  onFile: (file: File) => Promise<void>;
}

export function FileButton({
  label,
  accept,
  kind,
  onFile,
}: FileProps & { label: string; accept: string; kind?: "quiet" }): VNode {
  const [run, busy] = useAction();
  async function chosen(input: HTMLInputElement): Promise<void> {
    const file = input.files?.[0];
    if (file) await run(() => onFile(file));
    input.value = "";
  }
  return (
    <label class={`button file ${kind ?? ""}`} aria-busy={busy}>
      <Icon name="upload" />
      {label}
      <input type="file" accept={accept} onChange={(event) => chosen(event.currentTarget)} />
    </label>
  );
}

export function FileDrop({ onFile }: FileProps): VNode | null {
  const [over, setOver] = useState(false);
  const [run, busy] = useAction();
  const take = useRef(onFile);
  take.current = (file) => run(() => onFile(file));

  useEffect(() => {
    const control = new AbortController();
    function follow(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      const file = event.dataTransfer.files[0];
      if (event.type === "drop" && file) void take.current(file);
    }
    for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, follow, control);
    return () => control.abort();
  }, []);

  if (!over && !busy) return null;
  return (
    <div class="drop" role="status">
      {busy ? "Reading the file…" : "Drop a Gmsh mesh (.msh) or a job (.json)"}
    </div>
  );
}
