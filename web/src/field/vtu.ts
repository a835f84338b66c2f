// Reads the .vtu files of the service: little-endian, uncompressed, with raw appended data.

const TYPES = { Float32: Float32Array, Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

type ArrayOf<T extends keyof typeof TYPES> = InstanceType<(typeof TYPES)[T]>;

const DATA_MARK = /<AppendedData encoding="raw">\s*_/;
const LONGEST_HEAD = 8192;
const SIZE_BYTES = 8;

export class Vtu {
  private readonly head: string;

  constructor(private readonly file: ArrayBuffer) {
    const start = new TextDecoder("latin1").decode(file.slice(0, LONGEST_HEAD));
    const mark = DATA_MARK.exec(start);
    if (!mark || !start.includes('byte_order="LittleEndian"') || !start.includes('header_type="UInt64"')) {
      throw new Error("The field is not in the format that the dashboard asked for.");
    }
    this.head = start.slice(0, mark.index + mark[0].length);
  }

  array<T extends keyof typeof TYPES>(name: string, type: T): ArrayOf<T> {
    const tag = new RegExp(`<DataArray type="${type}" Name="${name}"[^>]* offset="(\\d+)"`).exec(this.head);
    if (!tag) throw new Error(`The field has no ${type} array "${name}".`);
    const start = this.head.length + Number(tag[1]) + SIZE_BYTES;
    const end =
      start > this.file.byteLength
        ? Infinity
        : start + Number(new DataView(this.file).getBigUint64(start - SIZE_BYTES, true));
    if (end > this.file.byteLength) throw new Error("The field arrived incomplete.");
    // A copy, because the arrays in the file are not aligned.
    return new TYPES[type](this.file.slice(start, end)) as ArrayOf<T>;
  }
}
