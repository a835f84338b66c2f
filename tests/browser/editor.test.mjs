import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { describe } from "node:test";
import {
  assertUsable,
  button,
  card,
  dashboardTests,
  eventually,
  finished,
  ROOT,
  SMALL_JOB,
} from "./support.mjs";

/** A 2 x 1 wall of two cells: brick on the left, wool on the right. */
const WALL = `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "inside"
1 2 "outside"
2 3 "brick"
2 4 "<i>wool</i>"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
6 2 1 0
$EndNodes
$Elements
4
1 1 2 1 1 1 4
2 1 2 2 2 3 6
3 3 2 3 1 1 2 5 4
4 3 2 4 2 2 3 6 5
$EndElements
`;

function jsonEditor(page) {
  return page.getByRole("textbox", { name: "The job as JSON" });
}

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, contents]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(contents)], fileName));
      return transfer;
    },
    [name, [...Buffer.from(bytes)]],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

describe("the editor", () => {
  const test = dashboardTests();

  test("a bad formula is marked at its column, and runs once it is mended", async ({
    page,
    service,
    open,
  }) => {
    await open("new");
    await card(page, "Ready to run").waitFor();
    const exact = page.getByLabel("Exact solution");
    await exact.fill("t*sin(π*x) + sinn(y)/2");
    await card(page, "Not ready to run").waitFor();
    assert.equal(await exact.getAttribute("aria-invalid"), "true");
    assert.ok(await button(page, "Run").isDisabled());
    assert.equal(
      await page.locator(".excerpt").evaluate((code) => code.querySelector("mark").nextSibling.data),
      "inn(y)/2",
    );
    await eventually(async () =>
      assert.deepEqual(await page.locator(".cm-lintRange-error").allTextContents(), ["s"]),
    );
    await assertUsable(page);

    await exact.fill("t*sin(pi*x) + sin(y)/2");
    await page.getByLabel("Levels").fill("2");
    const plan = card(page, "Ready to run");
    await eventually(async () =>
      assert.deepEqual(await plan.getByRole("row", { name: "cells" }).getByRole("cell").allTextContents(), [
        "4",
        "16",
      ]),
    );
    assert.match(await plan.locator("dd").first().textContent(), /^[\d.]+ [kM]B$/);
    assert.equal(await card(page, "The equation").locator("mfrac").textContent(), "sin⁡(y)2");
    await button(page, "Run").click();
    assert.equal((await service.json(`jobs/${await finished(page)}`)).job.exact, "t*sin(pi*x) + sin(y)/2");
  });

  test("the form and the JSON keep in step, and the JSON completes from the schema", async ({
    page,
    open,
  }) => {
    await open("new");
    await jsonEditor(page).fill('{"T": 2 "p": 1}');
    await page.getByText("The form waits until the JSON is whole again.").waitFor();
    await card(page, "Not ready to run").waitFor();

    await jsonEditor(page).fill('{"T": 2, }');
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.type('"sche');
    await page.getByRole("option", { name: "scheme", exact: true }).click();
    await page.keyboard.press("Control+Space");
    await page.getByRole("listbox", { name: "Completions" }).getByRole("option", { name: "dG" }).click();
    assert.equal(await jsonEditor(page).textContent(), '{"T": 2, "scheme": "dG"}');
    await eventually(async () => assert.equal(await page.getByLabel("Scheme").inputValue(), "dG"));

    await jsonEditor(page).getByText("2", { exact: true }).dblclick();
    await page.keyboard.type("35");
    await eventually(async () => assert.equal(await page.getByLabel("Final time T").inputValue(), "35"));

    await page.getByLabel("Final time T").fill("");
    await page.getByLabel("Final time T").pressSequentially("1.05");
    await page.getByLabel("Degree in time r").selectOption("0");
    await page.reload();
    assert.deepEqual(JSON.parse(await jsonEditor(page).textContent()), { scheme: "dG", T: 1.05, r: 0 });
  });

  test("a job is edited and run again", async ({ page, service, open }) => {
    const first = await service.solve({ ...SMALL_JOB, output: { levels: "none" } });
    await open(`jobs/${first.id}`);
    await page.getByRole("link", { name: "Edit", exact: true }).click();
    await page.getByLabel("Degree in space p").selectOption("0");
    await page.getByLabel("Levels").press("Control+Enter");
    assert.deepEqual((await service.json(`jobs/${await finished(page)}`)).job, { ...first.job, p: 0 });
  });

  test("a dropped mesh is shown, and its regions and parts are picked", async ({ page, service, open }) => {
    await open("");
    await button(page, "Run The paper's table").waitFor();
    await drop(page, "wall.msh", WALL);
    const picture = page.getByRole("application");
    await picture.scrollIntoViewIfNeeded();
    const { width, height } = await picture.boundingBox();
    await picture.click({ position: { x: 0.7 * width, y: 0.5 * height } });
    await page.getByRole("group", { name: "region <i>wool</i>" }).getByLabel("Diffusion D").fill("0.25");
    await picture.click({ position: { x: width / 2 - Math.min(width / 2, height) / 1.05, y: 0.5 * height } });
    await page.getByRole("group", { name: "part inside" }).getByLabel("u", { exact: true }).fill("20");
    await button(page, "outside").click();
    await page.getByLabel("Source f").fill("");
    await card(page, "Ready to run").waitFor();
    await assertUsable(page);

    await button(page, "Run").click();
    const job = await service.json(`jobs/${await finished(page)}`);
    // 20 degrees across resistances of 1 and 4.
    assert.equal(job.levels[0].final.outflow.outside.toPrecision(9), "4.00000000");
    await page.getByRole("row", { name: "outflow outside 4" }).waitFor();
  });

  test("a mesh that no job uses can be deleted", async ({ page, service, open }) => {
    const names = async () => (await service.json("meshes")).meshes.map(({ name }) => name);
    await open("");
    await button(page, "Run The paper's table").waitFor();
    await drop(page, "spare.msh", WALL.replace("wool", "felt"));
    await button(page, "Delete the mesh").click();
    assert.ok((await names()).includes("spare.msh"));
    await button(page.getByRole("dialog"), "Delete").click();
    await page.getByLabel("Lower and upper corner").waitFor();
    assert.ok(!(await names()).includes("spare.msh"));
    await page.getByRole("option", { name: "spare.msh" }).waitFor({ state: "detached" });
  });

  test("an example with a mesh opens, and a job file in UTF-16 replaces it", async ({ page, open }) => {
    await open("new?example=insulated-pipe");
    await page.getByRole("application").waitFor();
    await card(page, "Ready to run").waitFor();
    const text = await readFile(path.join(ROOT, "schema/examples/theis.json"), "utf8");
    await drop(page, "theis.json", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"));
    await eventually(async () =>
      assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), JSON.parse(text).name),
    );
    await card(page, "Ready to run").waitFor();
  });

  test(
    "a truncated mesh is refused with its line",
    async ({ page, open }) => {
      await open("new");
      const buffer = Buffer.from(WALL.slice(0, WALL.indexOf("5 1 1 0")));
      await page
        .getByLabel("Open or drop a Gmsh file")
        .setInputFiles({ name: "cut.msh", mimeType: "text/plain", buffer });
      await page.locator(".toast", { hasText: /line \d+/ }).waitFor();
      assert.equal(await page.getByLabel("Domain").inputValue(), "rectangle");
    },
    { tolerate: /status of 422/ },
  );
});
