// How the field view responds at 100,000 cells. After `make`: node tests/browser/measure-fields.mjs
// It prints the processor time of the page's own thread, which is what a user waits for when a graphics card
// does the drawing, and the time on the clock, in which the software that stands in for one here dominates.
import { launchChromium, Service } from "./support.mjs";

const common = { exact: "(1 + t)*sin(9*x)*cos(7*y)", scheme: "dG", r: 0, steps: 1, output: { times: 6 } };
const JOBS = {
  "316 x 316 quadrilaterals, p = 2": {
    ...common,
    p: 2,
    domain: {
      cells: [316, 316],
      box: [
        [0, 0],
        [1, 1],
      ],
    },
  },
  "47 x 47 x 47 hexahedra, p = 1": {
    ...common,
    p: 1,
    domain: {
      cells: [47, 47, 47],
      box: [
        [0, 0, 0],
        [1, 1, 1],
      ],
    },
  },
};
const ROUNDS = 5;

async function measure(browser, address) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(300_000);
  const inspector = await page.context().newCDPSession(page);
  await inspector.send("Performance.enable", { timeDomain: "threadTicks" });
  const busy = async () =>
    (await inspector.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")
      .value;
  const drawn = () =>
    page.evaluate(
      () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))),
    );
  const results = {};
  async function time(name, rounds, action) {
    const [thread, clock] = [await busy(), performance.now()];
    for (let round = 0; round < rounds; round++) await action(round).then(drawn);
    const each = (milliseconds) => Math.round(milliseconds / rounds);
    results[name] = {
      "page, ms": each(1000 * ((await busy()) - thread)),
      "clock, ms": each(performance.now() - clock),
    };
  }

  await time("first picture", 1, async () => {
    await page.goto(`${address}?frame=0`);
    await page.waitForSelector(".colour-bar");
  });
  const stage = page.locator(".stage");
  await stage.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await stage.boundingBox();
  await time("value under the pointer", ROUNDS, (round) =>
    page.mouse.move(x + width / 2 + 9 * round, y + height / 2),
  );
  await page.mouse.down();
  await time("drag", ROUNDS, (round) => page.mouse.move(x + width / 2 - 9 * round, y + height / 2));
  await page.mouse.up();
  await page.waitForTimeout(500).then(drawn);
  await page.locator("[aria-label=Time]").focus();
  await time("next frame", ROUNDS, () =>
    Promise.all([
      page.waitForEvent("requestfinished", (request) => request.url().includes(".vtu")),
      page.keyboard.press("ArrowRight"),
    ]),
  );
  const cut = page.locator("[aria-label='Position of the cut']");
  if (await cut.count())
    await cut.focus().then(() => time("move the cut", ROUNDS, () => page.keyboard.press("ArrowRight")));
  await page.close();
  return results;
}

const service = await Service.start();
const browser = await launchChromium();
try {
  for (const [name, job] of Object.entries(JOBS)) {
    const { id } = await service.solve(job);
    console.log(name);
    console.table(await measure(browser, `${service.url}#/jobs/${id}`));
  }
} finally {
  await Promise.all([browser.close(), service.remove()]);
}
