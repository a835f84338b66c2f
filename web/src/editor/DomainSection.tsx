import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import { route } from "../api/client";
import { useResource, type Resource } from "../api/resource";
import type { Mesh } from "../api/types";
import { deleteMesh } from "../api/work";
import { count } from "../lib/format";
import { objectAt } from "../lib/pointer";
import { confirmDeletion } from "../ui/confirm";
import { Button } from "../ui/controls";
import { SelectField } from "../ui/fields";
import { FileButton } from "../ui/files";
import { lazy, Loaded } from "../ui/states";
import { ChoiceInput, JobBinding, OwnFaults, ValueInput } from "./bound";
import { dimensionOf, domainKind, newDomain } from "./domain";

const MeshPreview = lazy("the mesh", async () => (await import("../mesh/MeshPreview")).MeshPreview);

export interface DomainProps {
  mesh: Resource<Mesh>;
  onFile: (file: File) => Promise<void>;
}

const MESH_PREFIX = "mesh ";

function BoxInputs(): VNode {
  const { job } = useContext(JobBinding);
  const solid = dimensionOf(job) === 3;
  const shapes = solid
    ? ([
        ["hex", "hexahedra"],
        ["tet", "tetrahedra"],
      ] as const)
    : ([
        ["quad", "quadrilaterals"],
        ["triangle", "triangles"],
      ] as const);
  const shape = (
    <ChoiceInput path={["domain", "shape"]} label="Shape" options={shapes} fallback={shapes[0][0]} />
  );
  return domainKind(job) === "lines" ? (
    <div class="field-row">
      <ValueInput path={["domain", "lines"]} label="Grid lines along each axis" wide required />
      {shape}
    </div>
  ) : (
    <div class="field-row">
      <ValueInput
        path={["domain", "box"]}
        label="Lower and upper corner"
        placeholder="[[0, 0], [1, 1]]"
        wide
      />
      <ValueInput
        path={["domain", "cells"]}
        label="Cells on level 0"
        placeholder={solid ? "[1, 1, 1]" : "[1, 1]"}
      />
      {shape}
      <ValueInput path={["domain", "distortion"]} label="Distortion" placeholder="0" />
    </div>
  );
}

export function DomainSection({ mesh, onFile }: DomainProps): VNode {
  const { job, set } = useContext(JobBinding);
  const kind = domainKind(job);
  const list = useResource<{ meshes: Mesh[] }>(`${route("meshes")}?limit=30`);
  const uploaded = list.data?.meshes ?? [];
  const current = mesh.data;
  const meshes = current && !uploaded.some(({ id }) => id === current.id) ? [current, ...uploaded] : uploaded;
  const options = [
    ["rectangle", "Rectangle"] as const,
    ["cuboid", "Cuboid"] as const,
    ["lines", "Graded box"] as const,
    ...(kind === "listed" ? [["listed", "Vertices and cells, as in the JSON"] as const] : []),
    ...meshes.map(
      ({ id, name, cells }) => [MESH_PREFIX + id, `${name ?? "Mesh"} (${count(cells)} cells)`] as const,
    ),
  ];
  function choose(value: string): void {
    const id = value.startsWith(MESH_PREFIX) ? value.slice(MESH_PREFIX.length) : undefined;
    set(["domain"], id ? { mesh: id } : newDomain(value as typeof kind));
  }
  async function destroy({ id, name }: Mesh): Promise<void> {
    if (!(await confirmDeletion(`Delete “${name ?? "Mesh"}”?`, "The mesh is removed from the service.")))
      return;
    await deleteMesh(id);
    choose("rectangle");
    list.reload();
  }
  return (
    <>
      <div class="field-row">
        <SelectField
          label="Domain"
          value={current ? MESH_PREFIX + current.id : kind}
          options={options}
          onChange={choose}
        />
        <FileButton label="Open or drop a Gmsh file" accept=".msh" onFile={onFile} />
        {current && <Button icon="trash" label="Delete the mesh" onClick={() => destroy(current)} />}
      </div>
      <OwnFaults path={["domain"]} />
      <OwnFaults path={["domain", "mesh"]} />
      {kind === "mesh" ? (
        <Loaded resource={mesh} what="the mesh">
          {(data) => <MeshPicker mesh={data} />}
        </Loaded>
      ) : (
        kind !== "listed" && <BoxInputs />
      )}
    </>
  );
}

/** Picking a region gives it its own D, and picking a part its own condition. */
function MeshPicker({ mesh }: { mesh: Mesh }): VNode {
  const { job, set } = useContext(JobBinding);
  const regions = objectAt(job, ["D", "regions"]);
  const boundary = objectAt(job, ["boundary"]);
  function pickRegion(name: string): void {
    const rest = Object.keys(regions).length > 0 ? regions : { default: job.D ?? 1 };
    if (!Object.hasOwn(regions, name)) set(["D"], { regions: { [name]: rest.default ?? 1, ...rest } });
  }
  function pickPart(name: string): void {
    const rest = Object.keys(boundary).length > 0 ? boundary : { default: { flux: 0 } };
    if (!Object.hasOwn(boundary, name)) set(["boundary"], { [name]: { value: 0 }, ...rest });
  }
  return (
    <MeshPreview
      key={mesh.id}
      mesh={mesh}
      used={{ regions: Object.keys(regions), parts: Object.keys(boundary) }}
      onPick={(kind, name) => (kind === "regions" ? pickRegion(name) : pickPart(name))}
    />
  );
}
