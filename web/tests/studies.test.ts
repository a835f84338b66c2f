import assert from "node:assert/strict";
import { test } from "node:test";
import { designFault, designOf, memberCount, newInput, studyDocument } from "../src/studies/design";
import { cheapest, histogramFigure, resultFigure } from "../src/studies/figures";
import { groupMembers, membersOf } from "../src/studies/members";

const member = (inputs: object, seconds: number, status = "done") => ({
  job: JSON.stringify(inputs),
  status,
  inputs,
  seconds,
});

test("a study survives the form", () => {
  const studies = [
    {
      job: { p: 1 },
      name: "n",
      vary: { "/f": ["min(x, y)", 2, "2"], "/D": [[1, 2], { regions: { a: 1 } }, 3] },
      combine: "zip",
    },
    {
      job: { output: { times: 2 } },
      sample: { count: 3, seed: 4, ranges: { "/D": { loguniform: [1e-12, 1] } } },
    },
  ];
  for (const study of studies) {
    assert.deepEqual(studyDocument(study.job, designOf(study)), study);
    assert.equal(memberCount(designOf(study)), 3);
  }
  assert.match(designFault({ inputs: [newInput("p"), newInput("/p")] }), /\/p is listed twice/);
});

test("results are joined only where the other inputs agree, and unfinished members are left out", () => {
  const rows = [2, 1].flatMap((a) =>
    ["x", "y"].map((b) => member({ "/a": a, "/b": b }, a + b.charCodeAt(0))),
  );
  const members = membersOf([...rows, member({ "/a": 3, "/b": "x" }, 1, "running")]);
  const plot = { result: "/seconds", input: "/a", groupBy: [], inputs: ["/a", "/b"], design: "product" };
  const [{ curves }] = resultFigure(members, plot).series;
  assert.deepEqual(
    curves.map((curve) => curve.map(({ y }) => y)),
    [
      [121, 122],
      [122, 123],
    ],
  );
  assert.deepEqual(resultFigure(members, { ...plot, input: "/b" }).x.categories, ["x", "y"]);
});

test("a sampled input groups by its quartiles", () => {
  const members = membersOf(Array.from({ length: 40 }, (_, index) => member({ "/k": (index * 7) % 40 }, 1)));
  assert.deepEqual(
    groupMembers(members, ["/k"]).map((group) => group.members.length),
    [10, 10, 10, 10],
  );
});

test("a histogram counts every value once, in bars that can be seen", () => {
  for (const [values, log] of [
    [[1e-12, 3e-12, 2e-9, 1e-8], true],
    [[-1, 0, 0, 5], false],
    [[7, 7, 7], false],
    [[0], false],
  ]) {
    const { bars } = histogramFigure(values, "", log);
    assert.equal(
      bars.reduce((sum, bar) => sum + bar.height, 0),
      values.length,
    );
    assert.ok(bars.every((bar) => bar.to > bar.from));
  }
});

test("the cheapest row is the fastest that is accurate enough", () => {
  const rows = [
    [1, 0.5],
    [2, null],
    [4, 0.01],
    [3, 0.1],
  ].map(([seconds, u]) => ({ seconds, errors: { u } }));
  assert.deepEqual(
    [0.1, 0.05, 0.001].map((accuracy) => cheapest(rows, "u", accuracy)?.seconds),
    [3, 4, undefined],
  );
});
