// The shaders' inputs: a mesh's maps, a frame's values and the colours, as textures.
import {
  DataTexture,
  DoubleSide,
  FloatType,
  FrontSide,
  LinearFilter,
  RedFormat,
  RGBAFormat,
  ShaderMaterial,
  Vector4,
} from "three";
import { rgb } from "d3-color";
import cellShader from "./cell.glsl";
import fragmentShader from "./field.frag.glsl";
import vertexShader from "./field.vert.glsl";
import type { FieldMesh } from "./FieldMesh";
import { colourAt, COMPONENTS, type Quantity, type Range } from "./quantity";

export const TABLE_WIDTH = 4096;
const COLOUR_STEPS = 256;

function table(entries: number, channels: 1 | 4): DataTexture {
  const rows = Math.ceil(entries / TABLE_WIDTH);
  const data = new Float32Array(TABLE_WIDTH * rows * channels);
  return new DataTexture(data, TABLE_WIDTH, rows, channels === 1 ? RedFormat : RGBAFormat, FloatType);
}

function contents(texture: DataTexture): Float32Array {
  texture.needsUpdate = true;
  return texture.image.data as Float32Array;
}

function colourTable(quantity: Quantity): DataTexture {
  const data = new Uint8Array(4 * COLOUR_STEPS);
  for (let step = 0; step < COLOUR_STEPS; step++) {
    const { r, g, b } = rgb(colourAt(quantity, step / (COLOUR_STEPS - 1)));
    data.set([r, g, b, 255], 4 * step);
  }
  return Object.assign(new DataTexture(data, COLOUR_STEPS, 1), {
    magFilter: LinearFilter,
    minFilter: LinearFilter,
    needsUpdate: true,
  });
}

export class FieldMaterials {
  /** Drawn whole, for the cut. */
  readonly whole: ShaderMaterial;
  /** Left out where `clip` times (x, y, z, 1) is positive, for the skin. */
  readonly clipped: ShaderMaterial;
  readonly clip = new Vector4(0, 0, 0, 0);

  private quantity?: Quantity;
  private readonly uniforms = {
    maps: { value: new DataTexture() },
    values: { value: new DataTexture() },
    colours: { value: new DataTexture() },
    isVector: { value: false },
    showMesh: { value: false },
    pixelRatio: { value: Math.min(devicePixelRatio, 2) },
  };

  constructor(private readonly mesh: FieldMesh) {
    this.uniforms.maps.value = table(mesh.count * mesh.terms, 4);
    contents(this.uniforms.maps.value).set(mesh.maps);
    const material = (clip: Vector4): ShaderMaterial =>
      new ShaderMaterial({
        defines: {
          DIMENSION: mesh.dimension,
          DEGREE: mesh.degree,
          STRIDE: mesh.stride,
          WARPED: mesh.warped,
          TABLE_WIDTH,
        },
        uniforms: { ...this.uniforms, clip: { value: clip } },
        vertexShader: cellShader + vertexShader,
        fragmentShader: cellShader + fragmentShader,
        side: DoubleSide,
      });
    this.whole = material(new Vector4(0, 0, 0, 0));
    this.clipped = material(this.clip);
    if (mesh.dimension === 3) this.clipped.side = FrontSide;
  }

  showMesh(shown: boolean): void {
    this.uniforms.showMesh.value = shown;
  }

  /** The table holds (value - low) / (high - low), so that any units suit single precision. */
  showValues(quantity: Quantity, values: Float32Array, [low, high]: Range): void {
    const { uniforms } = this;
    const { nodes } = this.mesh;
    const { component } = quantity;
    const channels = component === undefined ? 4 : 1;
    if (quantity !== this.quantity) {
      this.quantity = quantity;
      uniforms.values.value.dispose();
      uniforms.colours.value.dispose();
      uniforms.values.value = table(nodes.length, channels);
      uniforms.colours.value = colourTable(quantity);
      uniforms.isVector.value = component === undefined;
    }
    const target = contents(uniforms.values.value);
    const [step, scale] = [COMPONENTS[quantity.array], 1 / (high - low)];
    for (let node = 0; node < nodes.length; node++) {
      const from = step * nodes[node];
      if (component !== undefined) target[node] = (values[from + component] - low) * scale;
      else for (let axis = 0; axis < 3; axis++) target[4 * node + axis] = values[from + axis] * scale;
    }
  }

  dispose(): void {
    for (const texture of [this.uniforms.maps, this.uniforms.values, this.uniforms.colours])
      texture.value.dispose();
    this.whole.dispose();
    this.clipped.dispose();
  }
}
