// Bundles the dashboard into the folder given: index.html, and a flat assets/ with the licence notices.
import { copyFile, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = path.dirname(fileURLToPath(import.meta.url));

/**
 * KaTeX ships each font three times; every browser with WebGL 2 reads WOFF2.
 * @type {import("esbuild").Plugin}
 */
const woff2Only = {
  name: "woff2-only",
  setup(bundler) {
    bundler.onLoad({ filter: /katex\.css$/ }, async (file) => ({
      contents: (await readFile(file.path, "utf8")).replace(
        /,\s*url\([^)]+\.(woff|ttf)\) format\("\w+"\)/g,
        "",
      ),
      loader: "css",
    }));
  },
};

/**
 * @param {string} folder of an npm package
 * @returns {Promise<string>}
 */
async function notice(folder) {
  const { name, version } = JSON.parse(await readFile(path.join(folder, "package.json"), "utf8"));
  const file = (await readdir(folder)).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file to ship with the bundle`);
  return `${name} ${version}\n\n${(await readFile(path.join(folder, file), "utf8")).trim()}\n`;
}

/**
 * @param {string[]} inputs the paths of the bundled files
 * @returns {Promise<string>}
 */
async function notices(inputs) {
  const folders = new Set(
    inputs.flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
  );
  const texts = await Promise.all([...folders].sort().map((folder) => notice(path.resolve(root, folder))));
  return ["The Petrov dashboard includes these libraries.\n", ...texts].join(`\n${"-".repeat(78)}\n`);
}

/** @param {string} target */
async function main(target) {
  const assets = path.join(target, "assets");
  await rm(target, { recursive: true, force: true });
  await mkdir(assets, { recursive: true });
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { main: "src/main.tsx", style: "src/styles/index.css" },
    outdir: assets,
    bundle: true,
    splitting: true,
    format: "esm",
    target: ["es2022", "safari16"],
    minify: true,
    legalComments: "none",
    metafile: true,
    loader: { ".woff2": "file", ".glsl": "text" },
    plugins: [woff2Only],
    logLevel: "warning",
  });
  await writeFile(path.join(assets, "licenses.txt"), await notices(Object.keys(metafile.inputs)));
  await copyFile(path.join(root, "static/icon.svg"), path.join(assets, "icon.svg"));
  // Last, because make takes this file as the sign of a whole build.
  await copyFile(path.join(root, "static/index.html"), path.join(target, "index.html"));
}

await main(path.resolve(process.argv[2] ?? path.join(root, "../build/web")));
