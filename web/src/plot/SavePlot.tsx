// Saves a figure for print: dark on white at one size, whatever the theme and the window.
import { render, type VNode } from "preact";
import { fileStem } from "../lib/format";
import { saveFile } from "../lib/transfer";
import { Button } from "../ui/controls";
import { Drawing } from "./Drawing";
import type { Figure } from "./figure";
import { layOut } from "./layout";
import { LIGHT } from "./style";

/** At 12 cm across, the labels are about 8 pt and the PNG has 470 dpi. */
const WIDTH = 560;
const HEIGHT = 400;
const PNG_SCALE = 4;

function toSvg(figure: Figure): Blob {
  const holder = document.createElement("div");
  const palette = { ...LIGHT, ink: "#000", frame: "#000" };
  render(
    <Drawing figure={figure} layout={layOut(figure, WIDTH, HEIGHT)} palette={palette} background="#fff" />,
    holder,
  );
  const markup = new XMLSerializer().serializeToString(holder.children[0]);
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', markup, "\n"], { type: "image/svg+xml" });
}

async function toPng(figure: Figure): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(toSvg(figure));
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = image.width * PNG_SCALE;
  canvas.height = image.height * PNG_SCALE;
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error("The browser could not make a PNG. Save the plot as SVG instead.");
  return png;
}

export function SavePlot({ figure, name }: { figure: Figure; name: string }): VNode {
  const stem = `${fileStem(name)}-${fileStem(figure.title)}`;
  return (
    <span class="together">
      <Button
        kind="quiet"
        icon="download"
        label="Save as SVG"
        onClick={() => saveFile(`${stem}.svg`, toSvg(figure))}
      >
        SVG
      </Button>
      <Button
        kind="quiet"
        icon="download"
        label="Save as PNG"
        onClick={async () => saveFile(`${stem}.png`, await toPng(figure))}
      >
        PNG
      </Button>
    </span>
  );
}
