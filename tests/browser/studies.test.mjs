import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  assertClose,
  assertUsable,
  button,
  card,
  dashboardTests,
  downloaded,
  eventually,
  finished,
  plotted,
  SMALL_JOB,
} from "./support.mjs";

async function fillInput(page, index, fields) {
  for (const [label, text] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).nth(index).fill(text);
}

describe("studies", () => {
  const test = dashboardTests();

  test("a study of r and p is made from a job, and shows the cheapest way to an accuracy", async ({
    page,
    service,
    open,
  }) => {
    await open("studies");
    await page.getByText("No studies yet").waitFor();
    await open(
      `jobs/${(await service.solve({ ...SMALL_JOB, name: "Degrees", output: { levels: "none" } })).id}`,
    );
    await page.getByRole("link", { name: "Make a study" }).click();
    await button(page, "Add an input").click();
    await fillInput(page, 1, { Input: "/r", "Values, with commas between": "1, 2" });
    await assertUsable(page);
    await button(page, "Run 6 members").click();
    const id = await finished(page);
    const { rows } = await service.json(`studies/${id}/table`);
    const plots = card(page, "Plots");
    const shows = (expected) =>
      eventually(async () =>
        assert.deepEqual(
          (await plotted(plots)).map((series) => series.map(({ x, y }) => [x, y])),
          expected,
        ),
      );

    await plots.getByLabel("Plot", { exact: true }).selectOption("/final/mass");
    await shows(
      [1, 2].map((r) =>
        rows
          .filter((row) => row.level === 2 && row.inputs["/r"] === r)
          .map((row) => [row.inputs["/p"], row.final.mass]),
      ),
    );
    await assertUsable(page);

    const members = [0, 1, 2, 3, 4, 5].map((index) => rows.slice(3 * index, 3 * index + 3));
    await plots.getByRole("radio", { name: "convergence" }).check();
    await shows(members.map((own) => own.map((row) => [row.h, row.errors.u_L2L2])));
    await plots.getByRole("radio", { name: "cost" }).check();
    await shows(members.map((own) => own.map((row) => [row.seconds, row.errors.u_L2L2])));

    await plots.getByLabel("Wanted error").fill("0.02");
    const [best] = rows.filter((row) => row.errors.u_L2L2 <= 0.02).sort((a, b) => a.seconds - b.seconds);
    await page
      .getByText(`p = ${best.inputs["/p"]}, r = ${best.inputs["/r"]} on level ${best.level}`)
      .waitFor();
    assert.equal(
      String(await downloaded(page, button(page, "Download table.csv"))),
      await (await service.fetch(`studies/${id}/table.csv`)).text(),
    );

    await open("studies");
    await page.getByRole("row", { name: /Degrees.*6 done/ }).waitFor();
    await assertUsable(page);
    await button(page, "Delete Degrees").click();
    await button(page.getByRole("dialog"), "Delete").click();
    await page.getByText("No studies yet").waitFor();
  });

  test(
    "a sample is refused with its cause, mended, and shown as a histogram",
    async ({ page, service, open }) => {
      const job = await service.solve({
        exact: "k",
        parameters: { k: 1 },
        scheme: "steady",
        p: 0,
        output: { levels: "none" },
      });
      await open(`studies/new?job=${job.id}`);
      await page.getByRole("radio", { name: "Latin hypercube" }).check();
      await fillInput(page, 0, { Input: "/parameters/k", From: "2", To: "many", Samples: "20" });
      await button(page, "Run 20 members").click();
      await page.getByRole("alert").getByText("/sample/ranges").waitFor();
      await fillInput(page, 0, { To: "4" });
      await button(page, "Run 20 members").click();
      await finished(page);

      await page.getByLabel("Histogram of").selectOption("/final/mass");
      const counts = () =>
        page.locator("rect[data-count]").evaluateAll((bars) => bars.map((bar) => Number(bar.dataset.count)));
      // The mass is k, and a Latin hypercube has one k in each twentieth of the range.
      await eventually(async () => assert.deepEqual(await counts(), [5, 5, 5, 5]));
      assertClose(Number(await page.locator(".figures dd").first().textContent()), 3, 0.05);
    },
    { tolerate: /status of 422/ },
  );

  test("a member that fails keeps its row and its cause", async ({ page, service, open }) => {
    const job = { f: "sqrt(end - t)", parameters: { end: 2 }, p: 0 };
    const { id } = await service.json("studies", { job, vary: { "/parameters/end": [2, 0.55, 3] } });
    await open(`studies/${id}?y=/final/mass`);
    await finished(page);
    await page.getByLabel("Only those that failed").check();
    await eventually(async () =>
      assert.match(await card(page, "Members").locator("tbody").textContent(), /^No\. 10\.55failed\S/),
    );
    await eventually(async () =>
      assert.deepEqual(
        (await plotted(card(page, "Plots")))[0].map(({ x }) => x),
        [2, 3],
      ),
    );
  });
});
