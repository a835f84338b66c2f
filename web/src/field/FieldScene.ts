// A field on a stage: its surfaces, the cutting plane, the arrows, and the values under a pixel.
import { BufferAttribute, BufferGeometry, Mesh, Vector3, type ShaderMaterial } from "three";
import type { Vector } from "../scene/box";
import { blend, sampleGrid, samplePoint } from "../scene/sampling";
import type { Stage } from "../scene/Stage";
import { arrowGrid, drawArrows } from "./arrows";
import type { FieldMesh } from "./FieldMesh";
import { FieldMaterials } from "./material";
import { COMPONENTS, valueOf, type Frame, type Quantity, type Range } from "./quantity";
import { cellPoint, cut, skin, type Surface } from "./surfaces";

export interface Plane {
  axis: number;
  /** In the scene's coordinates. */
  level: number;
}

export interface Picture {
  quantity: Quantity;
  values: Float32Array;
  range: Range;
  /** For arrows. */
  flux: Frame["q"];
}

export interface Reading {
  point: Vector;
  value: number;
  region: number;
}

interface Part {
  surface: Surface;
  object: Mesh;
}

export class FieldScene {
  private readonly materials: FieldMaterials;
  private readonly skin: Part;
  private cut?: Part & { plane: Plane };
  private flux: Frame["q"];

  constructor(
    private readonly stage: Stage,
    private readonly mesh: FieldMesh,
  ) {
    this.materials = new FieldMaterials(mesh);
    const { clip } = this.materials;
    const hides = ([x, y, z]: Vector): boolean => clip.x * x + clip.y * y + clip.z * z + clip.w > 0;
    this.skin = this.add({ ...skin(mesh), hides }, this.materials.clipped);
    stage.scene.visible = false;
    stage.onDraw = (overlay) => {
      this.openTowardsCamera();
      this.drawArrows(overlay);
    };
  }

  show(picture: Picture): void {
    this.flux = picture.flux;
    this.materials.showValues(picture.quantity, picture.values, picture.range);
    this.stage.scene.visible = true;
    this.stage.redraw();
  }

  showMesh(shown: boolean): void {
    this.materials.showMesh(shown);
    this.stage.redraw();
  }

  cutAt(plane: Plane | undefined): void {
    this.remove(this.cut);
    this.cut = plane && { ...this.add(cut(this.mesh, plane.axis, plane.level), this.materials.whole), plane };
    this.stage.redraw();
  }

  read({ quantity, values }: Picture, x: number, y: number): Reading | undefined {
    const hit = samplePoint(this.surfaces(), this.stage.projection(), x, y);
    if (!hit) return undefined;
    const { centre, radius } = this.mesh.box;
    const { cell, at } = cellPoint(this.mesh, hit);
    return {
      point: blend(hit.surface.positions, hit.triangle, hit.weights).map(
        (r, axis) => centre[axis] + radius * r,
      ) as Vector,
      value: valueOf(quantity, this.mesh.evaluate(cell, at, values, COMPONENTS[quantity.array])),
      region: this.mesh.regions[cell],
    };
  }

  dispose(): void {
    this.remove(this.skin);
    this.remove(this.cut);
    this.materials.dispose();
  }

  private surfaces(): Surface[] {
    return this.cut ? [this.skin.surface, this.cut.surface] : [this.skin.surface];
  }

  private add(surface: Surface, material: ShaderMaterial): Part {
    const geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(surface.positions, 3))
      .setAttribute("reference", new BufferAttribute(surface.references, 4))
      .setAttribute("cell", new BufferAttribute(surface.cells, 1));
    const object = Object.assign(new Mesh(geometry, material), { frustumCulled: false });
    this.stage.scene.add(object);
    return { surface, object };
  }

  private remove(part: Part | undefined): void {
    part?.object.removeFromParent().geometry.dispose();
  }

  /** Takes away the side of the plane that would hide the cut. */
  private openTowardsCamera(): void {
    const { clip } = this.materials;
    clip.set(0, 0, 0, 0);
    if (!this.cut) return;
    const { axis, level } = this.cut.plane;
    const side = this.stage.camera.getWorldDirection(new Vector3()).getComponent(axis) < 0 ? 1 : -1;
    clip.setComponent(axis, side).setW(-side * level);
  }

  private drawArrows(overlay: CanvasRenderingContext2D): void {
    const { flux } = this;
    if (!flux) return;
    const view = this.stage.projection();
    const hits = sampleGrid(this.surfaces(), view, arrowGrid(view, this.stage.width, this.stage.height));
    const arrows = hits.map((hit) => {
      const { cell, at } = cellPoint(this.mesh, hit);
      return { x: hit.x, y: hit.y, flux: this.mesh.evaluate(cell, at, flux, 3) };
    });
    drawArrows(overlay, view, arrows);
  }
}
