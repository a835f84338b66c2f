// The real service and real Chromium, for the tests of the dashboard.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after, before, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const require = createRequire(path.join(ROOT, "web/"));

const PATIENCE_MS = 60_000;

/** Repeats `check` until it stops throwing. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export class Service {
  static async start({ token } = {}) {
    const service = new Service();
    service.token = token;
    service.folder = await mkdtemp(path.join(tmpdir(), "petrov-browser-"));
    if (token) await writeFile(path.join(service.folder, "token"), `${token}\n`, { mode: 0o600 });
    await service.listen();
    return service;
  }

  /** On a free port, or on the same as before. */
  async listen() {
    const options = ["--listen", this.url ? new URL(this.url).host : "127.0.0.1:0", "--workers", "1"];
    options.push("--data", path.join(this.folder, "data"));
    if (this.token) options.push("--token-file", path.join(this.folder, "token"));
    const program = process.env.PETROV ?? path.join(ROOT, "build/petrov");
    this.process = spawn(program, ["serve", ...options], { stdio: ["ignore", "pipe", "pipe"] });
    let log = "";
    this.process.stderr.on("data", (text) => (log += text));
    this.ended = once(this.process, "close");
    const [line] = await Promise.race([once(createInterface(this.process.stdout), "line"), this.ended]);
    assert.match(String(line), /^listening on /, log);
    this.url = `${line.split(" ").at(-1)}/`;
  }

  async stop() {
    this.process.kill();
    await this.ended;
  }

  async remove() {
    await this.stop();
    await rm(this.folder, { recursive: true });
  }

  async fetch(route, body) {
    const headers = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const init = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
    const reply = await fetch(`${this.url}v1/${route}`, { ...init, headers });
    assert.ok(reply.ok, `${route}: ${reply.ok || (await reply.text())}`);
    return reply;
  }

  async json(route, body) {
    return (await this.fetch(route, body)).json();
  }

  async solve(job) {
    const result = await this.json("jobs?wait=600", job);
    assert.equal(result.status, "done", JSON.stringify(result.error));
    return result;
  }
}

export function launchChromium(extraFlags = []) {
  const candidates = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  assert.ok(executablePath, "Chromium is not on the PATH; install it, or name it in CHROMIUM");
  const offline = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
  ];
  const softwareWebGL = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",
  ];
  return require("playwright-core").chromium.launch({
    executablePath,
    args: [...offline, ...softwareWebGL, ...extraFlags],
  });
}

/**
 * Within a `describe`, starts a service and a browser for it, and returns its kind of `it`. Each test gets a page
 * of its own, and fails on any console error that it does not `tolerate` and on any request to another host.
 */
export function dashboardTests(options) {
  let service, browser;
  before(async () => {
    service = await Service.start(options);
    browser = await launchChromium();
  });
  after(() => Promise.all([browser?.close(), service?.remove()]));

  return (name, body, { tolerate = /$^/ } = {}) =>
    it(name, async () => {
      const permissions = ["clipboard-read", "clipboard-write"];
      const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, permissions });
      context.setDefaultTimeout(PATIENCE_MS);
      const page = await context.newPage();
      const complaints = [];
      page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
      page.on("pageerror", (error) => complaints.push(error.stack));
      page.on("request", (request) => {
        if (!/^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()))
          complaints.push(`fetched ${request.url()}`);
      });
      const open = (view) => page.goto(`${service.url}#/${view}`);
      try {
        await body({ page, service, open });
      } finally {
        await context.close();
      }
      assert.deepEqual(
        complaints.filter((text) => !tolerate.test(text)),
        [],
      );
    });
}

export function button(within, name) {
  return within.getByRole("button", { name, exact: true });
}

export function card(page, name) {
  return page.getByRole("region", { name, exact: true });
}

/** The id in the address, once the page of a job or a study shows that it is done. */
export async function finished(page) {
  await page.locator(".about .status.done").waitFor();
  return /#\/\w+\/([^?]+)/.exec(page.url())[1];
}

/** The markers of a plot, by series: the values that they stand for, and where they are drawn. */
export function plotted(region) {
  return region.locator(".series").evaluateAll((all) =>
    all.map((series) =>
      [...series.querySelectorAll(".point")].map((point) => {
        const [left, top] = point
          .getAttribute("d")
          .match(/[\d.]+/g)
          .map(Number);
        return { x: Number(point.dataset.x), y: Number(point.dataset.y), left, top };
      }),
    ),
  );
}

export async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFile(await download.path());
}

export async function copied(page, control) {
  await page.evaluate(() => navigator.clipboard.writeText(""));
  await control.click();
  return eventually(
    async () =>
      (await page.evaluate(() => navigator.clipboard.readText())) || assert.fail("nothing was copied"),
  );
}

/** No serious finding of axe-core in either theme, and nothing that sticks out of a phone's screen. */
export async function assertUsable(page) {
  if (!(await page.evaluate(() => "axe" in window)))
    await page.evaluate(await readFile(require.resolve("axe-core/axe.min.js"), "utf8"));
  for (const [colorScheme, rules] of [
    ["dark", { runOnly: "color-contrast" }],
    ["light", {}],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const { violations } = await page.evaluate(
      (only) => window.axe.run({ ...only, preload: false, resultTypes: ["violations"] }),
      rules,
    );
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${colorScheme}, ${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      [],
    );
  }
  const desk = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  await eventually(async () =>
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360),
  );
  await page.setViewportSize(desk);
}

export function assertClose(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}

/** Ends in a moment, and has errors. */
export const SMALL_JOB = { exact: "exp(-t)*sin(pi*x)*sin(pi*y)", r: 1, p: 1, steps: 2, levels: 3 };

/** Runs until it is cancelled, in little memory. */
export const ENDLESS_JOB = {
  f: "sin(x + t)",
  domain: {
    box: [
      [0, 0],
      [1, 1],
    ],
    cells: [48, 48],
  },
  steps: 500000,
};
