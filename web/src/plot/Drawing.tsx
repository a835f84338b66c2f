// A figure as a self-contained SVG, for the page and for saving alike.
import type { VNode } from "preact";
import { general } from "../lib/format";
import { labelText, plain, type Figure, type Label, type Series } from "./figure";
import { SWATCH_WIDTH, type Layout, type PlacedPoint } from "./layout";
import { colorOf, dashOf, FONT, FONT_SIZE, markerAt, SCRIPT_SIZE, shortened, type Palette } from "./style";
import type { Pixel, Triangle } from "./triangles";

interface DrawingProps {
  figure: Figure;
  layout: Layout;
  palette: Palette;
}

const SHIFTS = { sub: 3.5, sup: -5.5, none: 0 };

/** Beyond this many markers a series is one path, which draws far faster than many. */
const SEPARATE_MARKERS = 200;

/** `at` is level with the middle of a digit. Scripts move by dy, the one way that every SVG reader knows. */
function Text(props: { label: Label; at: Pixel; anchor?: "middle" | "end"; upright?: boolean }): VNode {
  const { label, at, anchor, upright } = props;
  const shift = (index: number): number => SHIFTS[label[index]?.script ?? "none"];
  return (
    <text
      x={at[0]}
      y={at[1] + 4.5}
      text-anchor={anchor}
      transform={upright ? `rotate(-90 ${at.join(" ")})` : undefined}
    >
      {label.map((run, index) => (
        <tspan
          key={index}
          dy={shift(index) - shift(index - 1) || undefined}
          font-size={run.script && SCRIPT_SIZE}
          font-style={run.italic ? "italic" : undefined}
        >
          {run.text.replace(/^ | $/g, "\u00a0").replace(/[\p{Cc}\ufffe\uffff]/gu, " ")}
        </tspan>
      ))}
    </text>
  );
}

function Axes({ figure, layout, palette }: DrawingProps): VNode {
  const { x, y, xTicks, yTicks, frame } = layout;
  const { left, right, top, bottom } = frame;
  const [xMajor, yMajor] = [xTicks, yTicks].map((ticks) =>
    ticks.flatMap(({ value, label }) => (label ? [{ value, label }] : [])),
  );
  const grid = [
    ...xMajor.map(({ value }) => `M${x(value)} ${top}V${bottom}`),
    ...yMajor.map(({ value }) => `M${left} ${y(value)}H${right}`),
  ];
  const marks = [
    ...xTicks.map(({ value, label }) => `M${x(value)} ${bottom}v${label ? -6 : -3}`),
    ...yTicks.map(({ value, label }) => `M${left} ${y(value)}h${label ? 6 : 3}`),
  ];
  const fitted = (label: Label): Label =>
    figure.x.categories ? shortened(label, (right - left) / xMajor.length - 8) : label;
  return (
    <g>
      <path d={grid.join("")} stroke={palette.grid} fill="none" />
      <path
        d={`M${left} ${top}H${right}V${bottom}H${left}z${marks.join("")}`}
        stroke={palette.frame}
        fill="none"
      />
      {xMajor.map(({ value, label }) => (
        <Text key={value} label={fitted(label)} at={[x(value), bottom + 15]} anchor="middle" />
      ))}
      {yMajor.map(({ value, label }) => (
        <Text key={value} label={label} at={[left - 7, y(value)]} anchor="end" />
      ))}
      <Text
        label={shortened(figure.x.label, right - left)}
        at={[(left + right) / 2, bottom + 36]}
        anchor="middle"
      />
      <Text
        label={shortened(figure.y.label, bottom - top)}
        at={[12, (top + bottom) / 2]}
        anchor="middle"
        upright
      />
    </g>
  );
}

function Line({ series, color, path }: { series: Series; color: string; path: string }): VNode | null {
  if (series.dash === undefined) return null;
  return (
    <path d={path} fill="none" stroke={color} stroke-width="1.6" stroke-dasharray={dashOf(series.dash)} />
  );
}

/** Leaves out each point that falls on the same half pixel as the one before it. */
function polyline(curve: PlacedPoint[]): string {
  const spot = (index: number): string => curve[index].pixel.map((value) => Math.round(2 * value)).join();
  const kept = curve.filter((_, index) => index === 0 || spot(index) !== spot(index - 1));
  return kept.map(({ pixel }, index) => `${index ? "L" : "M"}${pixel.join(" ")}`).join("");
}

function Markers(props: { marker: number; color: string; paper: string; points: PlacedPoint[] }): VNode {
  const { marker, color, paper, points } = props;
  if (points.length > SEPARATE_MARKERS) {
    const dots = new Set(points.map(({ pixel }) => `M${Math.round(pixel[0])} ${Math.round(pixel[1])}h.01`));
    return <path d={[...dots].join("")} stroke={color} stroke-width="3.5" stroke-linecap="round" />;
  }
  return (
    <>
      {points.map(({ x, y, pixel, hollow }, index) => (
        <path
          key={index}
          class="point"
          d={markerAt(marker, ...pixel)}
          data-x={x}
          data-y={y}
          {...(hollow && { fill: paper, stroke: color })}
        />
      ))}
    </>
  );
}

function SlopeTriangle({ triangle, palette }: { triangle: Triangle; palette: Palette }): VNode {
  const { level, plumb, slope } = triangle;
  const outward = [Math.sign(plumb[0] - level[0]), Math.sign(level[1] - plumb[1])];
  const rise = general(slope.rise, 3);
  return (
    <g class="slope">
      <path
        d={`M${level.join(" ")}H${plumb[0]}V${plumb[1]}z`}
        fill="none"
        stroke={palette.ink}
        stroke-width="0.8"
      />
      <Text
        label={plain(rise)}
        at={[plumb[0] + outward[0] * (5 + 3.5 * rise.length), (level[1] + plumb[1]) / 2]}
        anchor="middle"
      />
      <Text
        label={plain(String(Math.abs(slope.run)))}
        at={[(level[0] + plumb[0]) / 2, level[1] + outward[1] * 10]}
        anchor="middle"
      />
    </g>
  );
}

function Legend({ layout, palette }: Omit<DrawingProps, "figure">): VNode {
  return (
    <g class="legend">
      {layout.legend.map(({ series, label, at: [x, y] }, index) => {
        const color = colorOf(palette, series.color);
        return (
          <g key={index}>
            <Line series={series} color={color} path={`M${x} ${y}h${SWATCH_WIDTH}`} />
            {series.marker !== undefined && (
              <path d={markerAt(series.marker, x + SWATCH_WIDTH / 2, y)} fill={color} />
            )}
            <Text label={label} at={[x + SWATCH_WIDTH + 6, y]} />
          </g>
        );
      })}
    </g>
  );
}

export function Drawing({
  figure,
  layout,
  palette,
  background,
}: DrawingProps & { background?: string }): VNode {
  const { width, height, frame, x, y } = layout;
  return (
    <svg
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      role="img"
      aria-label={`${figure.title}: ${labelText(figure.y.label)} against ${labelText(figure.x.label)}`}
      font-family={FONT}
      font-size={FONT_SIZE}
      fill={palette.ink}
      stroke-linejoin="round"
    >
      {background && <rect width={width} height={height} fill={background} />}
      <Axes figure={figure} layout={layout} palette={palette} />
      {figure.bars?.map((bar) => (
        <rect
          key={bar.from}
          x={x(bar.from) + 0.5}
          width={Math.max(1, x(bar.to) - x(bar.from) - 1)}
          y={y(bar.height)}
          height={frame.bottom - y(bar.height)}
          fill={colorOf(palette, 0)}
          data-count={bar.height}
        />
      ))}
      {figure.threshold !== undefined && (
        <path
          d={`M${frame.left} ${y(figure.threshold)}H${frame.right}`}
          stroke={palette.ink}
          stroke-dasharray="4 4"
        />
      )}
      {figure.series.map((series, index) => {
        if (series.dash === undefined && series.marker === undefined) return null;
        const color = colorOf(palette, series.color);
        return (
          <g key={index} class="series" fill={color}>
            <Line series={series} color={color} path={layout.points[index].map(polyline).join("")} />
            {series.marker !== undefined && (
              <Markers
                marker={series.marker}
                color={color}
                paper={palette.paper}
                points={layout.points[index].flat()}
              />
            )}
          </g>
        );
      })}
      {layout.triangles.map((triangle, index) => (
        <SlopeTriangle key={index} triangle={triangle} palette={palette} />
      ))}
      <Legend layout={layout} palette={palette} />
    </svg>
  );
}
