// An uploaded mesh on a stage, coloured by its regions or its boundary parts.
import {
  BufferAttribute,
  BufferGeometry,
  Color,
  DirectionalLight,
  DoubleSide,
  AmbientLight,
  Line3,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshLambertMaterial,
  Vector3,
} from "three";
import type { MeshSurface } from "../api/types";
import { colorOf, LIGHT } from "../plot/style";
import type { Box } from "../scene/box";
import { project, samplePoint } from "../scene/sampling";
import type { Stage } from "../scene/Stage";
import type { GroupKind } from "./groups";

export interface Pick {
  kind: GroupKind;
  index: number;
}

/** Beyond this many polygons their outlines would only blacken the picture. */
const MOST_OUTLINES = 40_000;
const PICK_REACH = 8;
const UNGROUPED = "#d5d8dd";

const PALE = ["#b9d3ee", "#efdcb4", "#c3e2cd", "#e6c9e0", "#cfcaf0", "#f2c9bb", "#bde3e6", "#dfe3b0"];

/** Regions are pale and parts strong, so that in 2D a part shows against any region. */
export function groupColour({ kind, index }: Pick): string {
  return kind === "parts" ? colorOf(LIGHT, index) : PALE[index % PALE.length];
}

export class MeshScene {
  private readonly vertices: Float32Array;
  private readonly positions: Float32Array;
  /** The polygon of each triangle. */
  private readonly owners: number[] = [];
  private readonly colours: BufferAttribute;
  private shown: GroupKind = "regions";
  private highlighted?: Pick;

  constructor(
    private readonly stage: Stage,
    private readonly surface: MeshSurface,
    { centre, radius }: Box,
  ) {
    this.vertices = Float32Array.from(
      surface.vertices,
      (value, index) => (value - centre[index % 3]) / radius,
    );
    const fans: number[] = [];
    surface.polygons.forEach(({ corners }, polygon) => {
      for (let fan = 2; fan < corners.length; fan++) {
        fans.push(corners[0], corners[fan - 1], corners[fan]);
        this.owners.push(polygon);
      }
    });
    this.positions = this.gather(fans);
    this.colours = new BufferAttribute(new Float32Array(this.positions.length), 3);
    const geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(this.positions, 3))
      .setAttribute("color", this.colours);
    const faces = {
      vertexColors: true,
      flatShading: true,
      side: DoubleSide,
      polygonOffset: true,
      polygonOffsetFactor: 1,
    };
    const lamp = new DirectionalLight("#fff", 1);
    stage.scene.add(
      new Mesh(geometry, new MeshLambertMaterial(faces)),
      new AmbientLight("#fff", Math.PI - 1),
      lamp,
    );
    if (surface.polygons.length <= MOST_OUTLINES) stage.scene.add(this.outlines());
    stage.onDraw = (overlay) => {
      lamp.position.copy(stage.camera.position).divide(stage.scene.scale);
      if (!stage.solid) this.drawParts(overlay);
    };
  }

  /** A solid shows regions or parts; a plane mesh shows both. All but a highlighted group are dimmed. */
  paint(shown: GroupKind, highlighted?: Pick): void {
    this.shown = this.stage.solid ? (highlighted?.kind ?? shown) : "regions";
    this.highlighted = highlighted;
    const palette = new Map<number, Color>();
    const colour = (index: number): Color => {
      if (!palette.has(index))
        palette.set(index, new Color(index < 0 ? UNGROUPED : groupColour({ kind: this.shown, index })));
      return palette.get(index) ?? new Color();
    };
    this.owners.forEach((polygon, triangle) => {
      const { r, g, b } = colour(this.visibleGroup(this.shown, this.groupsOf(polygon)));
      for (let corner = 0; corner < 3; corner++) this.colours.setXYZ(3 * triangle + corner, r, g, b);
    });
    this.colours.needsUpdate = true;
    this.stage.redraw();
  }

  pick(x: number, y: number): Pick | undefined {
    const view = this.stage.projection();
    if (!this.stage.solid) {
      const [pointer, closest] = [new Vector3(x, y, 0), new Vector3()];
      const edge = this.surface.boundary.find(({ corners, parts }) => {
        const line = new Line3(...corners.map((vertex) => new Vector3(...this.pixel(view, vertex), 0)));
        return (
          parts.length > 0 &&
          line.closestPointToPoint(pointer, true, closest).distanceTo(pointer) < PICK_REACH
        );
      });
      if (edge) return { kind: "parts", index: edge.parts[0] };
    }
    const hit = samplePoint([{ positions: this.positions }], view, x, y);
    const index = hit && this.groupsOf(this.owners[hit.triangle]).at(0);
    return index === undefined ? undefined : { kind: this.shown, index };
  }

  private groupsOf(polygon: number): number[] {
    if (this.shown === "parts") return this.surface.boundary[polygon].parts;
    const { region } = this.surface.polygons[polygon];
    return region === null ? [] : [region];
  }

  /** The group whose colour something in all these groups takes, or -1. */
  private visibleGroup(kind: GroupKind, groups: number[]): number {
    if (this.highlighted?.kind !== kind) return groups[0] ?? -1;
    return groups.includes(this.highlighted.index) ? this.highlighted.index : -1;
  }

  private gather(vertices: number[]): Float32Array {
    const positions = new Float32Array(3 * vertices.length);
    for (let i = 0; i < positions.length; i++)
      positions[i] = this.vertices[3 * vertices[Math.floor(i / 3)] + (i % 3)];
    return positions;
  }

  private outlines(): LineSegments {
    const ends = this.surface.polygons.flatMap(({ corners }) =>
      corners.flatMap((corner, index) => [corner, corners[(index + 1) % corners.length]]),
    );
    const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(this.gather(ends), 3));
    return new LineSegments(
      geometry,
      new LineBasicMaterial({ color: "#000", transparent: true, opacity: 0.22 }),
    );
  }

  private pixel(view: number[], vertex: number): [number, number] {
    return [project(view, 0, this.vertices, 3 * vertex), project(view, 1, this.vertices, 3 * vertex)];
  }

  private drawParts(pen: CanvasRenderingContext2D): void {
    const view = this.stage.projection();
    const paths = new Map<number, Path2D>();
    for (const { corners, parts } of this.surface.boundary) {
      const index = this.visibleGroup("parts", parts);
      const path = paths.get(index) ?? new Path2D();
      path.moveTo(...this.pixel(view, corners[0]));
      path.lineTo(...this.pixel(view, corners[1]));
      paths.set(index, path);
    }
    for (const [index, path] of paths) {
      const strokeStyle = index < 0 ? LIGHT.frame : groupColour({ kind: "parts", index });
      Object.assign(pen, { strokeStyle, lineWidth: index < 0 ? 1 : 4, lineCap: "round" }).stroke(path);
    }
  }
}
