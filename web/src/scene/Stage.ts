// A WebGL canvas with an orthographic camera that the pointer and the keyboard move, and a 2D canvas over it.
// It draws only when something has changed.
import { Matrix4, MOUSE, OrthographicCamera, Scene, TOUCH, Vector3, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Box } from "./box";
import type { Projection } from "./sampling";
import { drawTriad } from "./triad";

const DISTANCE = 10;
const KEY_STEP = 0.12;
/** Where a drawing takes longer than this, a view in motion is only sketched, and drawn once it rests. */
const SLOW_MS = 90;
const REST_MS = 250;
const SKETCH_RESOLUTION = 1 / 3;
const ARROW_KEYS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export class Stage {
  readonly scene = new Scene();
  readonly camera = new OrthographicCamera(-1, 1, 1, -1, DISTANCE - 5, DISTANCE + 5);
  readonly renderer: WebGLRenderer;
  /** Called before each drawing, with the overlay cleared and scaled to CSS pixels. */
  onDraw?: (overlay: CanvasRenderingContext2D) => void;
  width = 1;
  height = 1;

  private readonly controls: OrbitControls;
  private readonly observer = new ResizeObserver(() => this.resize());
  private pending = 0;
  private resting?: number;
  private slow = false;
  private dragging = false;
  private sketching = false;
  /** The projection with which the canvas was last drawn. */
  private drawn?: Projection;

  constructor(
    private readonly holder: HTMLElement,
    context: WebGL2RenderingContext,
    private readonly overlay: HTMLCanvasElement,
    private readonly box: Box,
    readonly solid: boolean,
  ) {
    this.renderer = new WebGLRenderer({ canvas: context.canvas, context });
    this.renderer.setClearAlpha(0);
    this.renderer.sortObjects = false;
    if (solid) this.camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.camera, holder);
    this.controls.zoomToCursor = true;
    this.controls.minZoom = 0.2;
    this.controls.maxZoom = 1e5;
    if (!solid) {
      this.controls.enableRotate = false;
      this.controls.mouseButtons.LEFT = MOUSE.PAN;
      this.controls.touches.ONE = TOUCH.PAN;
    }
    this.controls.addEventListener("change", () => this.moved());
    this.controls.addEventListener("start", () => (this.dragging = true));
    this.controls.addEventListener("end", () => (this.dragging = false));
    context.canvas.addEventListener("webglcontextrestored", () => this.redraw());
    this.observer.observe(holder);
    this.engage(false);
    this.reset();
  }

  /** Until the view is clicked or focused, the wheel and a swipe scroll the page past it. */
  engage(engaged: boolean): void {
    this.controls.enableZoom = engaged;
    this.holder.style.touchAction = engaged ? "none" : "pan-y";
  }

  reset(): void {
    this.camera.position.copy(this.firstDirection().setLength(DISTANCE));
    this.camera.zoom = 1;
    this.controls.target.set(0, 0, 0);
    this.controls.update();
    this.resize();
  }

  /** Scales each axis so that the box becomes a square or a cube. */
  stretch(stretched: boolean): void {
    this.scene.scale.fromArray(this.box.half.map((half) => (stretched && half > 0 ? 1 / half : 1)));
    this.resize();
  }

  /** Returns whether the key is one of the view's. */
  press({ key, shiftKey }: KeyboardEvent): boolean {
    if (key === "0") this.reset();
    else if (key === "+" || key === "=") this.zoom(1.25);
    else if (key === "-") this.zoom(0.8);
    else if (!Object.hasOwn(ARROW_KEYS, key)) return false;
    else if (this.solid && !shiftKey) this.turn(...ARROW_KEYS[key]);
    else this.pan(...ARROW_KEYS[key]);
    return true;
  }

  projection(): Projection {
    const [x, y] = [this.width / 2, this.height / 2];
    this.scene.updateMatrix();
    this.camera.updateMatrixWorld();
    const toPixels = new Matrix4().set(x, 0, 0, x, 0, -y, 0, y, 0, 0, 1, 0, 0, 0, 0, 1);
    toPixels
      .multiply(this.camera.projectionMatrix)
      .multiply(this.camera.matrixWorldInverse)
      .multiply(this.scene.matrix);
    return toPixels.transpose().elements.slice(0, 12);
  }

  redraw(): void {
    this.pending ||= requestAnimationFrame(() => {
      this.pending = 0;
      this.draw();
    });
  }

  dispose(): void {
    cancelAnimationFrame(this.pending);
    this.pending = -1;
    clearTimeout(this.resting);
    this.observer.disconnect();
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }

  private moved(): void {
    this.sketching = this.slow;
    if (this.sketching) this.awaitRest();
    this.redraw();
  }

  private awaitRest(): void {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => {
      if (this.dragging) return this.awaitRest();
      this.sketching = false;
      this.redraw();
    }, REST_MS);
  }

  private firstDirection(): Vector3 {
    return this.solid ? new Vector3(0.9, -1.7, 0.9) : new Vector3(0, 0, 1);
  }

  private zoom(factor: number): void {
    this.camera.zoom *= factor;
    this.camera.updateProjectionMatrix();
    this.controls.update();
    this.moved();
  }

  private turn(right: number, up: number): void {
    this.controls.rotateLeft(right * KEY_STEP);
    this.controls.rotateUp(-up * KEY_STEP);
  }

  private pan(right: number, up: number): void {
    this.controls.pan(-right * KEY_STEP * this.height, up * KEY_STEP * this.height);
  }

  private resize(): void {
    this.width = Math.max(1, this.holder.clientWidth);
    this.height = Math.max(1, this.holder.clientHeight);
    const half = new Vector3(...this.box.half).multiply(this.scene.scale);
    // The box fits as it is first seen.
    const { elements: turn } = new Matrix4().lookAt(this.firstDirection(), new Vector3(), this.camera.up);
    const [across, up] = [0, 4].map((row) => half.dot(new Vector3().fromArray(turn.map(Math.abs), row)));
    const aspect = this.width / this.height;
    const top = 1.05 * Math.max(up, across / aspect);
    Object.assign(this.camera, { top, bottom: -top, left: -top * aspect, right: top * aspect });
    this.camera.updateProjectionMatrix();
    this.redraw();
  }

  private draw(): void {
    const ratio = Math.min(devicePixelRatio, 2);
    const view = this.projection();
    this.drawOverlay(view, ratio);
    const sketch = this.sketching;
    const canvas = this.renderer.domElement;
    if (sketch && !this.solid && this.drawn) {
      // A plane picture can simply be shifted and scaled.
      const scale = view[0] / this.drawn[0];
      canvas.style.transform = `matrix(${[scale, 0, 0, scale, view[3] - scale * this.drawn[3], view[7] - scale * this.drawn[7]]})`;
      return;
    }
    canvas.style.transform = "";
    this.drawn = view;
    const [width, height] = [this.width, this.height].map((size) =>
      Math.ceil(size * (sketch ? SKETCH_RESOLUTION : ratio)),
    );
    if (canvas.width !== width || canvas.height !== height) this.renderer.setSize(width, height, false);
    const start = performance.now();
    this.renderer.render(this.scene, this.camera);
    // The browser holds back the frames that follow until this one is finished.
    if (!sketch)
      requestAnimationFrame(() =>
        requestAnimationFrame(() => (this.slow = performance.now() - start > SLOW_MS)),
      );
  }

  private drawOverlay(view: Projection, ratio: number): void {
    // Setting the size also clears it.
    Object.assign(this.overlay, {
      width: Math.ceil(this.width * ratio),
      height: Math.ceil(this.height * ratio),
    });
    const pen = this.overlay.getContext("2d");
    if (!pen) return;
    pen.scale(ratio, ratio);
    this.onDraw?.(pen);
    if (this.solid) drawTriad(pen, view, [38, this.height - 38], this.scene.scale.toArray());
  }
}
