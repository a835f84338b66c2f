// Usage: node through-proxy.mjs ADDRESS TOKEN
// For tests/install/test_nginx.py: runs an example with a mesh in the dashboard at ADDRESS, whose host stands for
// loopback, and prints the job's id. Fails if a request leaves ADDRESS or the console shows an error.
import assert from "node:assert/strict";
import { button, downloaded, finished, launchChromium } from "./support.mjs";

const [address, token] = process.argv.slice(2);
const browser = await launchChromium([
  "--no-proxy-server",
  `--host-resolver-rules=MAP ${new URL(address).hostname} 127.0.0.1`,
]);
try {
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  page.setDefaultTimeout(60_000);
  const complaints = [];
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on(
    "request",
    (request) =>
      /^http/.test(request.url()) && !request.url().startsWith(address) && complaints.push(request.url()),
  );

  await page.goto(`${address}#/new?example=insulated-pipe`);
  await page.getByLabel("Token").fill(token);
  await button(page, "Continue").click();
  await page.getByLabel("Levels").fill("1");
  await button(page, "Run").click();
  const id = await finished(page);
  await page.getByRole("group", { name: "Colour bar" }).waitFor();
  const zip = await downloaded(page, button(page, "Download ParaView files"));
  assert.equal(zip.subarray(0, 2).toString(), "PK");
  assert.deepEqual(complaints, []);
  console.log(id);
} finally {
  await browser.close();
}
