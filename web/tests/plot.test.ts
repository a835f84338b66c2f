import assert from "node:assert/strict";
import { test } from "node:test";
import { distinctNames } from "../src/jobs/comparison";
import { ABSCISSAS, expectedSlope } from "../src/jobs/convergence";
import { bytes, duration, general, scientific } from "../src/lib/format";
import { makeScale } from "../src/plot/axis";
import { labelText } from "../src/plot/figure";
import { placeTriangles } from "../src/plot/triangles";
import { seeded } from "./random";

test("an axis holds its values and has distinct labels, at any size", () => {
  const random = seeded(3);
  for (let round = 0; round < 400; round++) {
    const low = 10 ** (60 * random() - 30);
    const values = [low, round % 10 ? low * (1 + 10 ** (24 * random() - 12)) : low];
    const { share, ticks } = makeScale({ label: [], log: round % 4 < 2 }, values, 5);
    for (const value of [...values, ...ticks.map((tick) => tick.value)])
      assert.ok(share(value) >= 0 && share(value) <= 1);
    const labels = ticks.flatMap(({ label }) => (label ? [labelText(label)] : []));
    assert.ok(
      labels.length >= 2 && labels.length <= 12 && new Set(labels).size === labels.length,
      `${values}: ${labels}`,
    );
  }
});

test("the expected slope follows what the levels refine", () => {
  const runs = (cells: number, steps: number) =>
    ABSCISSAS.map(
      (x) =>
        expectedSlope(
          [
            { level: 1, cells: 3, steps: 5 },
            { level: 3, cells: 3 * cells, steps: 5 * steps },
          ],
          x,
          3,
        )?.run,
    );
  assert.deepEqual(runs(16, 4), [1, 1, -2, -3]);
  assert.deepEqual(runs(64, 1), [1, undefined, -3, -3]);
  assert.deepEqual(runs(1, 4), [undefined, 1, undefined, -1]);
});

test("each slope gets one triangle, with that slope and on the free side of its curve", () => {
  const curve = (top: number, rise: number) => ({
    pixels: [500, 400, 300].map((x) => [x, top + (rise * (500 - x)) / 4]),
    slope: { rise, run: 1 },
  });
  const frame = { left: 0, top: 0, right: 600, bottom: 600 };
  const triangles = placeTriangles([curve(200, 2), curve(215, 3), curve(230, 3)], 0.25, frame);
  assert.deepEqual(
    triangles.map(({ level, plumb }) => (level[1] - plumb[1]) / (plumb[0] - level[0])),
    [0.5, 0.75],
  );
  assert.deepEqual(
    triangles.map(({ level, plumb }) => level[1] > plumb[1]),
    [false, true],
  );
});

test("jobs of one name are told apart by what differs", () => {
  const job = (name: string | null, keys: object) => ({ id: "abc", name, job: keys });
  const jobs = [
    job("a", {}),
    job("a", { scheme: "dG" }),
    job(null, { T: 1 }),
    job(null, { T: 2 }),
    job("b", {}),
  ];
  assert.deepEqual(distinctNames(jobs), ["a, cGP(2), p = 2", "a, dG(2), p = 2", "T = 1", "T = 2", "b"]);
});

test("numbers read as people write them", () => {
  assert.deepEqual(
    [2.82194e-6, 1e100, null].map((value) => scientific(value)),
    ["2.8219e-06", "1.0000e+100", "–"],
  );
  assert.deepEqual(
    [0.1 + 0.2, 999999.9, -1e-12, 0].map((value) => general(value)),
    ["0.3", "1e6", "-1e-12", "0"],
  );
  assert.deepEqual([0, 999_999, 1.5e9].map(bytes), ["0 B", "1 MB", "1.5 GB"]);
  assert.deepEqual([0.0123, 0.999, 150, 7200].map(duration), ["12 ms", "1 s", "2.5 min", "2 h"]);
});
