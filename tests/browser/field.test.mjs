import assert from "node:assert/strict";
import { describe } from "node:test";
import { pathToFileURL } from "node:url";
import {
  assertClose,
  button,
  card,
  dashboardTests,
  downloaded,
  eventually,
  plotted,
  require,
} from "./support.mjs";

const { interpolateViridis } = await import(pathToFileURL(require.resolve("d3-scale-chromatic")));

/** Opens a job's field, and returns the element that it is drawn in. */
async function openField({ page, open }, job, settings = "") {
  await open(`jobs/${job.id}?${settings}`);
  await page.getByRole("group", { name: "Colour bar" }).waitFor();
  const stage = page.getByRole("application");
  await stage.scrollIntoViewIfNeeded();
  return stage;
}

/** What the page says about the middle of a pixel, counted from the middle of the stage. */
async function readAt(page, stage, [right, down]) {
  const { width, height } = await stage.boundingBox();
  const [x, y] = [Math.round(width / 2) + right, Math.round(height / 2) + down];
  await stage.hover({ position: { x: x + 0.5, y: y + 0.5 } });
  const [, value, point] = /= (\S+) at \((.*)\)/.exec(await page.locator(".readout").textContent());
  return { pixel: [x, y], value: Number(value), point: point.split(",").map(Number) };
}

async function coloursAt(page, stage, pixels) {
  await page.mouse.move(0, 0);
  return page.evaluate(
    async ([png, places]) => {
      const image = await createImageBitmap(new Blob([new Uint8Array(png)]));
      const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
      pen.drawImage(image, 0, 0);
      return places.map(([x, y]) => [...pen.getImageData(x, y, 1, 1).data.slice(0, 3)]);
    },
    [[...(await stage.screenshot())], pixels],
  );
}

/** The colour that the colour bar shows beside a value. */
async function barColour(page, value) {
  const ticks = await page
    .locator(".colours > div")
    .evaluateAll((all) =>
      all.map((tick) => [Number(tick.textContent.replace("−", "-")), parseFloat(tick.style.bottom) / 100]),
    );
  const [[a, aShare], [b, bShare]] = ticks;
  const colour = interpolateViridis(aShare + ((value - a) * (bShare - aShare)) / (b - a));
  return colour.match(/\w\w/g).map((pair) => parseInt(pair, 16));
}

const WARPED_QUAD_AND_TRIANGLE = {
  vertices: [
    [-1, -1],
    [0.2, -1],
    [0.9, 1],
    [-1, 0.4],
    [1, -1],
  ],
  elements: [
    [0, 1, 2, 3],
    [1, 4, 2],
  ],
};
const CUBE = {
  box: [
    [-1, -1, -1],
    [1, 1, 1],
  ],
};
const PLACES = [
  [-70, 40],
  [-20, -25],
  [35, 20],
  [85, 60],
];

const SOLUTIONS = {
  2: { exact: "x^3 - 2*x*y^2 + y^2", at: ([x, y]) => x ** 3 - 2 * x * y * y + y * y },
  3: { exact: "x^2 - 2*z*x + y*z + y", at: ([x, y, z]) => x * x - 2 * z * x + y * z + y },
};

describe("fields", () => {
  const test = dashboardTests();

  for (const [name, dimension, domain, p, settings] of [
    ["a warped quadrilateral and a triangle", 2, WARPED_QUAD_AND_TRIANGLE, 4, ""],
    ["a cut through hexahedra", 3, { ...CUBE, cells: [2, 2, 2], distortion: 0.2 }, 2, "cut=y&at=0.6"],
    ["a cut through tetrahedra", 3, { ...CUBE, shape: "tet" }, 2, "cut=y&at=0.6"],
  ]) {
    test(`a polynomial is drawn and read at its true degree on ${name}`, async (session) => {
      const { page, service } = session;
      const { exact, at } = SOLUTIONS[dimension];
      const stage = await openField(
        session,
        await service.solve({ exact, domain, p, scheme: "steady" }),
        `mesh=0&${settings}`,
      );
      const readings = [];
      for (const place of PLACES) readings.push(await readAt(page, stage, place));
      const colours = await coloursAt(
        page,
        stage,
        readings.map(({ pixel }) => pixel),
      );
      for (const [index, { value, point }] of readings.entries()) {
        assertClose(value, at(point), domain.distortion ? 0.02 : 0.002);
        if (dimension === 3) assertClose(point[1], 0.2, 1e-4);
        // In 3D a surface is shaded by a factor.
        const [drawn, expected] = [colours[index], await barColour(page, value)];
        const shade = dimension === 3 ? Math.hypot(...drawn) / Math.hypot(...expected) : 1;
        assertClose(shade, 0.9, 0.11);
        drawn.forEach((channel, i) => assertClose(channel, shade * expected[i], 4));
      }
    });
  }

  test("a field plays, far from the origin and in tiny units", async (session) => {
    const { page, service } = session;
    const job = await service.solve({
      exact: "1e-12*(1 + t)*(x - 5e6)",
      domain: {
        box: [
          [5e6, 0],
          [5e6 + 2, 2],
        ],
        cells: [3, 3],
      },
      p: 1,
      probes: { middle: [5e6 + 1.1, 1.1] },
      output: { times: 5 },
    });
    const stage = await openField(session, job, "frame=0");
    const field = card(page, "Field");
    const first = await readAt(page, stage, [90, 0]);
    assertClose(first.value, 1e-12 * (first.point[0] - 5e6), 1e-15);
    const [before] = await coloursAt(page, stage, [first.pixel]);

    const frames = [];
    page.on("request", (request) => frames.push(...(request.url().match(/\d(?=\.vtu)/) ?? [])));
    await button(field, "Play").click();
    await field.getByText("t = 1", { exact: true }).waitFor();
    await button(field, "Play").waitFor();
    assert.deepEqual(frames, ["1", "2", "3", "4"]);
    assertClose((await readAt(page, stage, [90, 0])).value, 2 * first.value, 1e-16);
    assert.notDeepEqual((await coloursAt(page, stage, [first.pixel]))[0], before);
    await page.waitForURL(/frame=4/);

    await field.getByRole("radio", { name: "qx" }).check();
    await field.getByLabel("Flux arrows").check();
    await eventually(async () => assertClose((await readAt(page, stage, [90, 0])).value, -2e-12, 1e-16));
    const inked = (canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
    await eventually(async () =>
      assert.ok(await stage.locator("canvas").last().evaluate(inked), "no arrows"),
    );

    const [probe] = await plotted(card(page, "Over time"));
    assert.ok(probe.length >= 10);
    for (const { x, y } of probe) assertClose(y, 1.1e-12 * (1 + x), 1e-18);
    const zip = await downloaded(page, button(field, "Download ParaView files"));
    assert.ok(zip.includes("PK") && zip.includes(".pvd"));
  });

  test("a solid turns by pointer and by keyboard", async (session) => {
    const { page, service } = session;
    const stage = await openField(
      session,
      await service.solve({ exact: "x", domain: CUBE, p: 0, scheme: "steady" }),
      "cut=none",
    );
    const front = async () => (await readAt(page, stage, [0, 30])).point;
    const start = await front();
    assert.equal(start[1], -1);
    const { x, y } = await stage.boundingBox();
    await page.mouse.down();
    await page.mouse.move(x + 300, y + 280, { steps: 2 });
    await page.mouse.up();
    assert.notEqual((await front())[1], -1);
    await stage.press("0");
    assert.deepEqual(await front(), start);
    await stage.press("ArrowLeft");
    assert.notDeepEqual(await front(), start);
  });

  test("a browser without WebGL is told so", async ({ page, service, open }) => {
    await page.addInitScript(() => {
      const { getContext } = HTMLCanvasElement.prototype;
      HTMLCanvasElement.prototype.getContext = function (kind) {
        return kind === "2d" ? getContext.call(this, kind) : null;
      };
    });
    await open(`jobs/${(await service.solve({ f: 1 })).id}`);
    await page.getByText("This browser has no WebGL 2").waitFor();
  });
});
