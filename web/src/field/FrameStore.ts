// Fetches the mesh and the frames of one level, and keeps the frames that were used last.
import { request, route } from "../api/client";
import { FieldMesh } from "./FieldMesh";
import { rangeOf, type ArrayName, type Frame, type Quantity, type Range } from "./quantity";
import { Vtu } from "./vtu";

const CACHE_BYTES = 256e6;

export class FrameStore {
  private readonly cache = new Map<string, Float32Array>();
  private cachedBytes = 0;
  private readonly ranges = new Map<Quantity, Map<number, Range>>();

  constructor(
    private readonly job: string,
    private readonly level: number,
  ) {}

  async mesh(signal: AbortSignal): Promise<FieldMesh> {
    const file = await this.fetch(0, ["mesh"], signal);
    return new FieldMesh({
      points: file.array("Points", "Float64"),
      connectivity: file.array("connectivity", "Int32"),
      offsets: file.array("offsets", "Int32"),
      types: file.array("types", "UInt8"),
      regions: file.array("region", "Int32"),
    });
  }

  async frame(index: number, names: ArrayName[], signal: AbortSignal): Promise<Frame> {
    const frame: Frame = Object.fromEntries(names.map((name) => [name, this.cache.get(`${index} ${name}`)]));
    const missing = names.filter((name) => !frame[name]);
    const file = missing.length > 0 ? await this.fetch(index, missing, signal) : undefined;
    for (const name of names) {
      const values = (frame[name] ??= file?.array(name, "Float32"));
      if (values) this.keep(`${index} ${name}`, values);
    }
    return frame;
  }

  /** The quantity's range in this frame, then in every frame that has been asked about. */
  range(quantity: Quantity, index: number, values: Float32Array): [Range, Range[]] {
    const known = this.ranges.get(quantity) ?? new Map<number, Range>();
    const own = known.get(index) ?? rangeOf(quantity, values);
    this.ranges.set(quantity, known.set(index, own));
    return [own, [...known.values()]];
  }

  private keep(key: string, values: Float32Array): void {
    if (!this.cache.delete(key)) this.cachedBytes += values.byteLength;
    this.cache.set(key, values);
    for (const [oldest, old] of this.cache) {
      if (this.cachedBytes <= CACHE_BYTES) break;
      this.cache.delete(oldest);
      this.cachedBytes -= old.byteLength;
    }
  }

  private async fetch(index: number, arrays: string[], signal: AbortSignal): Promise<Vtu> {
    const path = route("jobs", this.job, "fields", this.level, `${index}.vtu`);
    const reply = await request(`${path}?arrays=${arrays.join()}&encoding=raw&precision=single`, { signal });
    return new Vtu(await reply.arrayBuffer());
  }
}
