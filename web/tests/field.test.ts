import assert from "node:assert/strict";
import { test } from "node:test";
import { Vector3 } from "three";
import { FieldMesh } from "../src/field/FieldMesh";
import { colourRange, QUANTITIES, rangeOf } from "../src/field/quantity";
import { lattice, SHAPES } from "../src/field/shapes";
import { cellPoint, cut, skin } from "../src/field/surfaces";
import { Vtu } from "../src/field/vtu";
import { samplePoint } from "../src/scene/sampling";
import { seeded } from "./random";

const [TRIANGLE, QUAD, TET, HEX] = [69, 70, 71, 72];

/** Cells of one type, each the image of the reference cell under one of `maps`, with inner nodes in any order. */
function meshOf(type: number, degree: number, maps: ((r: number[]) => number[])[]) {
  const { corners } = SHAPES[type];
  const others = lattice(SHAPES[type], degree)
    .map((node) => node.map((index) => index / degree))
    .filter((node) => !corners.map(String).includes(String(node)));
  const nodes = [...corners, ...others.reverse()];
  const points = maps.flatMap((map) => nodes.map(map));
  const mesh = new FieldMesh({
    points: new Float64Array(points.flat()),
    connectivity: Int32Array.from(points.keys()),
    offsets: Int32Array.from(maps, (_, cell) => (cell + 1) * nodes.length),
    types: new Uint8Array(maps.length).fill(type),
    regions: new Int32Array(maps.length),
  });
  return { mesh, points };
}

function sumOverTriangles(
  { positions }: { positions: Float32Array },
  term: (...corners: Vector3[]) => number,
) {
  let sum = 0;
  for (let at = 0; at < positions.length; at += 9)
    sum += term(...[0, 3, 6].map((corner) => new Vector3().fromArray(positions, at + corner)));
  return sum;
}

const area = (surface) => sumOverTriangles(surface, (a, b, c) => b.sub(a).cross(c.sub(a)).length() / 2);

/** Right only if every triangle faces outwards. */
const enclosedVolume = (surface) => sumOverTriangles(surface, (a, b, c) => a.dot(b.cross(c)) / 6);

function assertClose(actual: number, expected: number) {
  assert.ok(
    Math.abs(actual - expected) < 2e-5 * Math.max(1, Math.abs(expected)),
    `${actual} is not ${expected}`,
  );
}

test("a polynomial of the cell's degree is exact under any pixel, on every shape", () => {
  const random = seeded(7);
  for (const type of [TRIANGLE, QUAD, TET, HEX]) {
    const { simplex, dimension } = SHAPES[type];
    for (let degree = 1; degree <= (dimension === 2 ? 7 : 5); degree++) {
      const warp = simplex ? 0 : 0.4 * random();
      const map = ([r, s, t]: number[]) => [
        5e6 + r + 0.2 * s + warp * r * s,
        s + warp * r * (s + t),
        t + warp * r * s * t,
      ];
      const polynomial = ([x, y, z]: number[]) => (0.5 * (x - 5e6) - 0.7 * y + 0.4 * z + 0.3) ** degree;
      const { mesh, points } = meshOf(type, degree, [map]);
      assert.deepEqual([mesh.degree, mesh.warped], [degree, !simplex]);

      const { centre, radius } = mesh.box;
      const point = map([0.1 + 0.2 * random(), 0.1 + 0.2 * random(), dimension === 3 ? 0.3 : 0]);
      const [x, y, z] = point.map((value, axis) => (value - centre[axis]) / radius);
      const surface = dimension === 3 ? cut(mesh, 2, z) : skin(mesh);
      const hit = samplePoint([surface], [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], x, y);
      const { cell, at } = cellPoint(mesh, hit ?? assert.fail("nothing under the pixel"));
      assertClose(mesh.evaluate(cell, at, Float32Array.from(points, polynomial), 1)[0], polynomial(point));
    }
  }
});

test("a cube's skin and its cuts have their areas, on the faces between cells too", () => {
  const octants = SHAPES[HEX].corners.map(
    (corner) => (r: number[]) => r.map((value, axis) => value + corner[axis]),
  );
  const orders = ["012", "021", "102", "120", "201", "210"];
  const tets = octants.flatMap((octant) =>
    orders.map(
      (order) =>
        ([r, s, t]: number[]) =>
          octant([...order].map((rank) => [r + s + t, s + t, t][Number(rank)])),
    ),
  );
  for (const { mesh } of [meshOf(HEX, 2, octants), meshOf(TET, 2, tets)]) {
    assertClose(area(skin(mesh)), 24);
    assertClose(enclosedVolume(skin(mesh)), 8);
    for (const axis of [0, 1, 2])
      for (const level of [-0.9999, -0.3, 0, 0.5]) assertClose(area(cut(mesh, axis, level)), 4);
  }
});

test("the nearest surface that is drawn lies under a pixel", () => {
  const at = (z: number) => ({ positions: new Float32Array([0, 0, z, 4, 0, z, 0, 4, z]) });
  const view = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
  assert.equal(samplePoint([at(3), { ...at(1), hides: () => true }, at(2)], view, 1, 1)?.depth, 2);
  assert.equal(samplePoint([at(3)], view, 3, 3), undefined);
});

test("colours span what is finite, and never nothing", () => {
  assert.deepEqual(rangeOf(QUANTITIES.error, new Float32Array([NaN, -1, Infinity, 2])), [-1, 2]);
  assert.deepEqual(rangeOf(QUANTITIES.flux, new Float32Array([3, 4, 0, 0, 0, -2])), [2, 5]);
  assert.deepEqual(colourRange(QUANTITIES.error, [[-1e-20, 3e-20]]), [-3e-20, 3e-20]);
  assert.deepEqual(colourRange(QUANTITIES.u, [[100, 100]]), [99, 101]);
  assert.deepEqual(colourRange(QUANTITIES.flux, [[0, 0]]), [0, 1]);
});

test("a .vtu gives its arrays, and says when it was cut short", () => {
  const head = `<VTKFile byte_order="LittleEndian" header_type="UInt64">
    <DataArray type="Float32" Name="u" format="appended" offset="0"/><AppendedData encoding="raw">\n_`;
  const parts = [new BigUint64Array([8n]), new Float32Array([1.5, -2])].map((array) =>
    Buffer.from(array.buffer),
  );
  const file = new Uint8Array(Buffer.concat([Buffer.from(head), ...parts])).buffer;
  assert.deepEqual([...new Vtu(file).array("u", "Float32")], [1.5, -2]);
  assert.throws(() => new Vtu(file).array("q", "Float32"), /no Float32 array "q"/);
  for (const lost of [1, 12])
    assert.throws(() => new Vtu(file.slice(0, -lost)).array("u", "Float32"), /incomplete/);
});
