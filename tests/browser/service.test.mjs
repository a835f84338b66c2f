import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { describe } from "node:test";
import {
  assertUsable,
  button,
  card,
  copied,
  dashboardTests,
  downloaded,
  finished,
  SMALL_JOB,
} from "./support.mjs";

const TOKEN = "a-token-for-the-browser-tests";

/** Passes on what lies under the prefix, and nothing else. */
async function startProxy(target, prefix) {
  const proxy = createServer((incoming, reply) => {
    if (!incoming.url.startsWith(`${prefix}/`)) return reply.writeHead(404).end();
    const { method, headers, url } = incoming;
    const forwarded = request(target, { path: url.slice(prefix.length), method, headers }, (answer) =>
      answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(forwarded.on("error", () => reply.destroy()));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return proxy;
}

describe("a service with a token", () => {
  const test = dashboardTests({ token: TOKEN });

  test("under a path prefix, the token is asked for once, and downloads work", async ({ page, service }) => {
    const proxy = await startProxy(service.url, "/tools/petrov");
    try {
      const base = `http://127.0.0.1:${proxy.address().port}/tools/petrov/`;
      await page.goto(`${base}#/new?example=insulated-pipe`);
      await page.getByLabel("Token").fill(TOKEN);
      await assertUsable(page);
      await page.keyboard.press("Enter");
      await page.getByLabel("Levels").fill("1");
      await button(page, "Run").click();
      const id = await finished(page);
      await page.reload();
      await page.getByRole("group", { name: "Colour bar" }).waitFor();

      const zip = await (await service.fetch(`jobs/${id}/fields/0.zip`)).arrayBuffer();
      assert.equal((await downloaded(page, button(page, "Download ParaView files"))).length, zip.byteLength);
      const command = await copied(page, button(page, "Copy curl command"));
      assert.ok(
        command.includes(`${base}v1/jobs`) &&
          command.includes("Bearer $PETROV_TOKEN") &&
          !command.includes(TOKEN),
      );

      await button(page, "Forget the token").click();
      await page.reload();
      await page.getByLabel("Token").waitFor();
    } finally {
      proxy.close();
      proxy.closeAllConnections();
    }
  });

  test(
    "a wrong token is refused, and the right one then works",
    async ({ page, open }) => {
      await open("studies");
      await page.getByLabel("Token").fill("a-guess");
      await button(page, "Continue").click();
      await page.getByText("did not accept this token").waitFor();
      await page.getByLabel("Token").fill(` ${TOKEN} `);
      await button(page, "Continue").click();
      await page.getByText("No studies yet").waitFor();
    },
    { tolerate: /status of 401/ },
  );
});

describe("an open service", () => {
  const test = dashboardTests();

  test(
    "the page says when the service is gone, and carries on when it is back",
    async ({ page, service, open }) => {
      await open("jobs");
      await page.getByText("No jobs yet").waitFor();
      await service.stop();
      await page.getByRole("alert").getByText("The service does not answer.").waitFor();
      await service.listen();
      await service.solve({ ...SMALL_JOB, name: "After the restart" });
      await page.getByRole("link", { name: "After the restart", exact: true }).waitFor();
      assert.equal(await page.getByRole("alert").count(), 0);
    },
    { tolerate: /net::ERR_/ },
  );

  test(
    "addresses that lead nowhere say where to go",
    async ({ page, open }) => {
      const views = {
        "jobs/none": "Could not find this job",
        "compare?jobs=none": "no longer exists",
        "new?example=none": "There is no example",
        nowhere: "Nothing lives",
      };
      for (const [view, words] of Object.entries(views)) {
        await open(view);
        await page.getByText(words).waitFor();
      }
    },
    { tolerate: /status of 404/ },
  );

  test("the reference shows every operation, and links to the documents", async ({ page, service, open }) => {
    await open("api?at=createJob");
    await card(page, "Jobs").getByText("Idempotency-Key").first().waitFor();
    const { paths } = await service.json("openapi.json");
    const operations = Object.entries(paths).flatMap(([route, item]) =>
      Object.keys(item).map((method) => `${method.toUpperCase()} ${route}`),
    );
    const shown = await page.locator("summary:has(.method)").allTextContents();
    assert.deepEqual(shown.map((text) => text.split(" ", 2).join(" ")).sort(), operations.sort());
    await card(page, "Jobs").getByRole("link", { name: "Job", exact: true }).click();
    await card(page, "Documents").getByText("damping", { exact: true }).waitFor();
    await assertUsable(page);
  });

  test("the chosen theme outlasts the page", async ({ page, open }) => {
    await open("studies");
    await button(page, "Use the dark theme").click();
    await page.reload();
    await button(page, "Use the light theme").waitFor();
    assert.equal(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme), "dark");
  });
});
