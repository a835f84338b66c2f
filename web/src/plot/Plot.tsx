import { least } from "d3-array";
import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { general } from "../lib/format";
import { dark } from "../lib/theme";
import { useWidth } from "../ui/size";
import { Drawing } from "./Drawing";
import type { Axis, Figure } from "./figure";
import { layOut, type Layout, type PlacedPoint } from "./layout";
import { RichText } from "./RichText";
import { DARK, LIGHT } from "./style";
import type { Pixel } from "./triangles";

const REACH = 40;

function nearest(layout: Layout, [x, y]: Pixel): { series: number; point: PlacedPoint } | undefined {
  const distance = (point?: PlacedPoint): number =>
    point ? Math.hypot(point.pixel[0] - x, point.pixel[1] - y) : Infinity;
  const candidates = layout.points.map((curves, series) => ({
    series,
    point: least(curves.flat(), distance),
  }));
  const best = least(candidates, ({ point }) => distance(point));
  return best?.point && distance(best.point) < REACH ? { series: best.series, point: best.point } : undefined;
}

function Reading({ axis, value }: { axis: Axis; value: number }): VNode {
  return (
    <div>
      <RichText label={axis.label} /> <b>{axis.categories?.[value] ?? general(value, 5)}</b>
    </div>
  );
}

function Tooltip({
  figure,
  layout,
  pointer,
}: {
  figure: Figure;
  layout: Layout;
  pointer: Pixel;
}): VNode | null {
  const found = nearest(layout, pointer);
  if (!found) return null;
  const { point } = found;
  const { label } = figure.series[found.series];
  return (
    <div class="tip-anchor" style={{ left: point.pixel[0], top: point.pixel[1] }}>
      <div class={`tip ${point.pixel[0] > layout.width / 2 ? "leftward" : ""}`}>
        {label && <RichText label={label} />}
        <Reading axis={figure.x} value={point.x} />
        <Reading axis={figure.y} value={point.y} />
        {point.note && <div class="muted">{point.note}</div>}
      </div>
    </div>
  );
}

export function Plot({ figure, height = 420 }: { figure: Figure; height?: number }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const width = useWidth(box);
  const [pointer, setPointer] = useState<Pixel>();
  const palette = dark.value ? DARK : LIGHT;
  const layout = useMemo(
    () => width > 0 && layOut(figure, width, Math.min(height, width)),
    [figure, width, height],
  );
  const drawing = useMemo(
    () => layout && <Drawing figure={figure} layout={layout} palette={palette} />,
    [layout, palette],
  );

  function follow(event: PointerEvent): void {
    const corner = box.current?.getBoundingClientRect();
    if (corner) setPointer([event.clientX - corner.left, event.clientY - corner.top]);
  }

  return (
    <div
      ref={box}
      class="plot"
      onPointerMove={follow}
      onPointerDown={follow}
      onPointerLeave={() => setPointer(undefined)}
    >
      {drawing}
      {layout && pointer && <Tooltip figure={figure} layout={layout} pointer={pointer} />}
    </div>
  );
}
