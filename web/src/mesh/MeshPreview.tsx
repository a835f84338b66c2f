import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { route } from "../api/client";
import { useResource } from "../api/resource";
import type { Mesh, MeshSurface } from "../api/types";
import { count, plural } from "../lib/format";
import { boxOf } from "../scene/box";
import { Viewport } from "../scene/Viewport";
import { Segmented } from "../ui/controls";
import { Icon } from "../ui/Icon";
import { Loaded } from "../ui/states";
import { groupName, type GroupKind } from "./groups";
import { groupColour, MeshScene, type Pick } from "./MeshScene";

interface MeshPreviewProps {
  mesh: Mesh;
  /** The names that the job already has a value or a condition for. */
  used: Record<GroupKind, string[]>;
  onPick: (kind: GroupKind, name: string) => void;
}

interface PictureProps {
  surface: MeshSurface;
  shown: GroupKind;
  highlighted?: Pick;
  name: (pick: Pick) => string;
  onPick: (pick: Pick) => void;
}

function Picture({ surface, shown, highlighted, name, onPick }: PictureProps): VNode {
  const box = useMemo(() => boxOf(surface.vertices), [surface]);
  const [scene, setScene] = useState<MeshScene>();
  const [hovered, setHovered] = useState<Pick>();
  useEffect(() => scene?.paint(shown, highlighted), [scene, shown, highlighted]);
  return (
    <Viewport
      label="The mesh"
      box={box}
      solid={surface.dimension === 3}
      onStage={(stage) => setScene(new MeshScene(stage, surface, box))}
      onPoint={(pointer) => setHovered(pointer && scene?.pick(...pointer))}
      onPick={(pointer) => {
        const pick = scene?.pick(...pointer);
        if (pick) onPick(pick);
      }}
    >
      {hovered && (
        <output class="readout">
          <span class="muted">{hovered.kind === "parts" ? "part" : "region"}</span> {name(hovered)}
        </output>
      )}
    </Viewport>
  );
}

const HEADINGS = {
  regions: "Pick a region to give it its own D",
  parts: "Pick a boundary part to give it a condition",
};

export function MeshPreview({ mesh, used, onPick }: MeshPreviewProps): VNode {
  const surface = useResource<MeshSurface>(route("meshes", mesh.id, "surface"));
  const [shown, setShown] = useState<GroupKind>(mesh.parts.length > 0 ? "parts" : "regions");
  const [highlighted, setHighlighted] = useState<Pick>();
  const name = ({ kind, index }: Pick): string => groupName(mesh[kind][index]);
  const pick = (picked: Pick): void => onPick(picked.kind, name(picked));

  function chips(kind: GroupKind): VNode[] {
    return mesh[kind].flatMap((group, index) => {
      // A part without faces lies inside the domain.
      if ("faces" in group && group.faces === 0) return [];
      const self = { kind, index };
      const [show, hide] = [() => setHighlighted(self), () => setHighlighted(undefined)];
      const inUse = used[kind].includes(name(self)) || used[kind].includes(String(group.tag));
      return (
        <button
          key={index}
          type="button"
          class="button chip"
          title={"faces" in group ? plural(group.faces, "face") : plural(group.cells, "cell")}
          onClick={() => inUse || pick(self)}
          onPointerEnter={show}
          onPointerLeave={hide}
          onFocus={show}
          onBlur={hide}
        >
          <span class={`swatch ${kind}`} style={{ backgroundColor: groupColour(self) }} />
          {name(self)}
          {inUse && <Icon name="check" />}
        </button>
      );
    });
  }

  return (
    <div class="stack mesh-preview">
      <Loaded resource={surface} what="the mesh">
        {(data) => (
          <Picture surface={data} shown={shown} highlighted={highlighted} name={name} onPick={pick} />
        )}
      </Loaded>
      <div class="toolbar">
        <span class="muted">
          {mesh.dimension}D, {plural(mesh.cells, "cell")}, {count(mesh.vertices)} vertices
        </span>
        <span class="spacer" />
        {mesh.dimension === 3 && (
          <Segmented label="Colour by" value={shown} options={["regions", "parts"]} onChange={setShown} />
        )}
      </div>
      {(["regions", "parts"] as const).map((kind) => (
        <div key={kind} role="group" aria-label={kind}>
          <p class="caption">
            {mesh[kind].length > 0
              ? HEADINGS[kind]
              : `The file names no ${kind}; in Gmsh they are physical groups.`}
          </p>
          <div class="toolbar">{chips(kind)}</div>
        </div>
      ))}
    </div>
  );
}
