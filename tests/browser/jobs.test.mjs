import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { describe } from "node:test";
import {
  assertClose,
  assertUsable,
  button,
  card,
  copied,
  dashboardTests,
  downloaded,
  ENDLESS_JOB,
  eventually,
  finished,
  plotted,
  SMALL_JOB,
} from "./support.mjs";

const MARKUP = `<img src=x onerror="document.title='run'"></text><b>$(id)'&amp;`;

describe("jobs", () => {
  const test = dashboardTests();

  test("an example runs with one click, and its plot shows its table", async ({ page, service, open }) => {
    await open("");
    await page.locator(".typeset .katex").waitFor();
    await button(page, "Run The paper's table").waitFor();
    await assertUsable(page);
    await button(page, "Run The paper's table").click();
    const job = await service.json(`jobs/${await finished(page)}`);

    const convergence = card(page, "Convergence");
    const series = await plotted(convergence);
    for (const [index, norm] of ["u_L2L2", "q_L2V"].entries()) {
      const table = await page.locator(`td[data-norm=${norm}]`).allTextContents();
      assert.equal(table.at(-1), ["2.8219e-06", "5.6631e-05"][index]);
      assert.deepEqual(
        series[index].map(({ y }) => Number(y.toPrecision(5))),
        table.map(Number),
      );
      assert.deepEqual(
        series[index].map(({ x }) => x),
        job.levels.map((row) => row.h),
      );
    }

    // The markers stand where the axis's own labels say that they should.
    const decades = await convergence
      .locator("text[text-anchor=end]")
      .evaluateAll((labels) =>
        labels.map((label) => [
          Number(label.lastChild.textContent.replace("−", "-")),
          label.y.baseVal[0].value - 4.5,
        ]),
      );
    const [[low, lowTop], [high, highTop]] = [decades[0], decades.at(-1)];
    for (const { y, top } of series.flat())
      assertClose(top, lowTop + ((Math.log10(y) - low) * (highTop - lowTop)) / (high - low), 0.1);

    // The triangle is parallel to the last segment, whose order is 3.00.
    assert.deepEqual(await convergence.locator(".slope text").allTextContents(), ["3", "1"]);
    const triangle = await convergence
      .locator(".slope path")
      .evaluate((path) => path.getBBox().height / path.getBBox().width);
    const [a, b] = series[0].slice(-2);
    assertClose(triangle / Math.abs((b.top - a.top) / (b.left - a.left)), 1, 0.01);

    const table = card(page, "Table");
    assert.equal(
      await table.locator("tbody tr").last().getByRole("img", { name: "meets the expected order 3" }).count(),
      2,
    );
    for (const [name, format] of [
      ["LaTeX", "tex"],
      ["CSV", "csv"],
    ]) {
      assert.equal(
        await copied(page, button(table, `Copy ${name}`)),
        await (await service.fetch(`jobs/${job.id}/table.${format}`)).text(),
      );
    }
    await page.getByRole("group", { name: "Colour bar" }).waitFor();
    await assertUsable(page);

    await convergence.getByRole("radio", { name: "unknowns" }).check();
    await page.reload();
    await eventually(async () =>
      assert.deepEqual(
        (await plotted(convergence))[0].map(({ x }) => x),
        job.levels.map((row) => row.dofs),
      ),
    );
    assert.deepEqual(await convergence.locator(".slope text").allTextContents(), ["3", "2"]);
  });

  test("a formula on the start page becomes a plot that can be saved", async ({ page, open }) => {
    await page.emulateMedia({ colorScheme: "dark" });
    await open("");
    await page.getByLabel("Type an exact solution").fill("cos(t)*exp(x - y)");
    await page.keyboard.press("Enter");
    await finished(page);
    const svg = String(await downloaded(page, button(card(page, "Convergence"), "Save as SVG")));
    const read = await page.evaluate((text) => {
      const root = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
      return [root.namespaceURI, root.getAttribute("fill"), root.querySelectorAll(".point").length];
    }, svg);
    assert.deepEqual(read, ["http://www.w3.org/2000/svg", "#000", 15]);
    const png = await downloaded(page, button(card(page, "Convergence"), "Save as PNG"));
    assert.deepEqual([png.toString("latin1", 1, 4), png.readUInt32BE(16)], ["PNG", 2240]);
  });

  test("an order below theory is marked and explained, and a failure names its place", async ({
    page,
    service,
    open,
  }) => {
    const rough = await service.solve({
      exact: "(x^2 + y^2)^0.75",
      scheme: "steady",
      levels: 4,
      output: { levels: "none" },
    });
    await open(`jobs/${rough.id}`);
    await page.getByText("The order falls short of theory.").waitFor();
    assert.ok(
      await page.locator("tbody tr").nth(3).getByRole("img", { name: "is below the expected order" }).count(),
    );
    await page.getByText("This job stored no fields").waitFor();

    // With two levels and no exact solution the order is assumed, which proves nothing.
    await open(`jobs/${(await service.solve({ f: 1, levels: 2, output: { levels: "none" } })).id}`);
    await page.getByTitle("Assumed, to extrapolate the error").first().waitFor();
    assert.equal(await page.getByRole("img", { name: "expected order" }).count(), 0);

    const failed = await service.json("jobs?wait=60", { f: "sqrt(0.55 - t)" });
    await open(`jobs/${failed.id}`);
    await page
      .getByRole("alert")
      .getByText(`/f ${failed.error.detail.replaceAll("`", "")}`)
      .waitFor();
    await assertUsable(page);
  });

  test("two jobs share a plot", async ({ page, service, open }) => {
    const jobs = [];
    for (const scheme of ["cGP", "dG"])
      jobs.push(await service.solve({ ...SMALL_JOB, scheme, name: `by ${scheme}` }));
    await open("jobs");
    for (const { name } of jobs) await page.getByLabel(`Select ${name}`).check();
    await button(page, "Compare 2 jobs").click();
    await page.getByLabel("Norm").selectOption("q_L2V");
    await eventually(async () =>
      assert.deepEqual(
        (await plotted(card(page, "Convergence"))).map((series) => series.map(({ y }) => y)),
        jobs.map((job) => job.levels.map((row) => row.errors.q_L2V)),
      ),
    );
    assert.deepEqual(await page.locator(".legend text").allTextContents(), ["by cGP", "by dG"]);
    await assertUsable(page);
  });

  test("markup in a name stays text, in the page and in the shell", async ({ page, service, open }) => {
    const job = await service.solve({
      ...SMALL_JOB,
      name: MARKUP,
      probes: { [MARKUP]: [0.3, 0.3] },
      output: { levels: "none" },
    });
    const views = {
      jobs: "a",
      [`compare?jobs=${job.id}`]: ".legend text",
      [`jobs/${job.id}`]: ".legend text",
    };
    for (const [view, selector] of Object.entries(views)) {
      await open(view);
      await page
        .locator(selector, { hasText: MARKUP.slice(0, 20) })
        .first()
        .waitFor();
      assert.equal(await page.locator("main img").count(), 0);
    }
    assert.equal(await page.locator("h1").textContent(), MARKUP);
    assert.equal(await page.title(), `${MARKUP} · Petrov`);
    const again = JSON.parse(
      execFileSync("sh", ["-c", await copied(page, button(page, "Copy curl command"))]),
    );
    assert.deepEqual([again.job, again.levels.at(-1).errors], [job.job, job.levels.at(-1).errors]);
  });

  test("the list follows a job as it runs, is cancelled and is deleted", async ({ page, service, open }) => {
    await open("jobs?name=endless");
    await page.getByText("No job matches").waitFor();
    const { id } = await service.json("jobs", { ...ENDLESS_JOB, name: "Endless" });
    await page.getByRole("progressbar").waitFor();
    await button(page, "Cancel Endless").click();
    await page.locator(".status.cancelled").waitFor();
    assert.equal((await service.json(`jobs/${id}`)).status, "cancelled");
    await assertUsable(page);

    await button(page, "Delete Endless").click();
    await page.keyboard.press("Escape");
    await button(page, "Delete Endless").click();
    await button(page.getByRole("dialog"), "Delete").click();
    await page.getByText("No job matches").waitFor();
    assert.deepEqual((await service.json("jobs?name=endless")).jobs, []);
  });

  test("the list pages and filters", async ({ page, service, open }) => {
    for (let index = 1; index <= 27; index++)
      await service.json("jobs", { name: `page ${index}`, p: 0, steps: 1, output: { levels: "none" } });
    const shows = (names) =>
      eventually(async () => assert.deepEqual(await page.locator("tbody th a").allTextContents(), names));
    await open("jobs");
    await page.getByLabel("Search by name").fill("page");
    await shows(Array.from({ length: 25 }, (_, index) => `page ${27 - index}`));
    await page.getByRole("link", { name: "Older" }).click();
    await shows(["page 2", "page 1"]);
    await page.getByRole("radio", { name: "failed" }).check();
    await page.getByText("No job matches").waitFor();
  });
});
