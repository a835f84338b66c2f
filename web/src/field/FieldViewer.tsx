import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { useLoad } from "../api/resource";
import type { Job, Series, StoredLevel } from "../api/types";
import { general, isNumber, plural } from "../lib/format";
import { choice, param, setParams, useSliderParam } from "../lib/router";
import { Button, Check, Segmented } from "../ui/controls";
import { Loaded, Notice } from "../ui/states";
import type { FieldMesh } from "./FieldMesh";
import { coordinateText, FieldPicture } from "./FieldPicture";
import type { Picture } from "./FieldScene";
import { FrameStore } from "./FrameStore";
import { colourRange, QUANTITIES, type ArrayName, type Quantity, type Range } from "./quantity";

export interface FieldViewerProps {
  job: Job;
  level: StoredLevel;
  series?: Series;
}

const AXES = ["x", "y", "z"];
const CUT_STEPS = 200;

/** A whole run plays in about five seconds, at 4 to 30 frames a second. */
function framePeriod(frames: number): number {
  return Math.min(250, Math.max(33, 5000 / frames));
}

function isOn(name: string, fallback: boolean): boolean {
  return param(name) ? param(name) === "1" : fallback;
}

function Toggle({ name, label, on }: { name: string; label: string; on: boolean }): VNode {
  return (
    <Check label={label} checked={on} onChange={(checked) => setParams({ [name]: checked ? "1" : "0" })} />
  );
}

/** The extremes of u while the frames last, which the series knows before any frame is fetched. */
function seriesRanges(series: Series | undefined, times: number[]): Range[] {
  const range: Range = [Infinity, -Infinity];
  for (const { t, u_min: low, u_max: high } of series?.rows ?? []) {
    if (t < times[0] || t > times[times.length - 1] || !isNumber(low) || !isNumber(high)) continue;
    range[0] = Math.min(range[0], low);
    range[1] = Math.max(range[1], high);
  }
  return range[0] <= range[1] ? [range] : [];
}

interface TimeBarProps {
  times: number[];
  frame: number;
  /** The frame on the screen, which lags while the next one loads. */
  shown?: number;
  onChange: (frame: number) => void;
}

function TimeBar({ times, frame, shown, onChange }: TimeBarProps): VNode {
  const [playing, setPlaying] = useState(false);
  const last = times.length - 1;
  useEffect(() => {
    if (!playing || shown !== frame) return;
    if (frame === last) return setPlaying(false);
    const timer = setTimeout(() => onChange(frame + 1), framePeriod(times.length));
    return () => clearTimeout(timer);
  }, [playing, shown, frame]);
  function toggle(): void {
    if (!playing && frame === last) onChange(0);
    setPlaying(!playing);
  }
  return (
    <div class="slider">
      <Button icon={playing ? "pause" : "play"} label={playing ? "Pause" : "Play"} onClick={toggle} />
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={`t = ${general(times[frame])}`}
        max={last}
        value={frame}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
      <span class="slider-value time">
        <i>t</i> = {general(times[shown ?? frame], 5)}
      </span>
    </div>
  );
}

function Controls({
  job,
  level,
  series,
  store,
  mesh,
}: FieldViewerProps & { store: FrameStore; mesh: FieldMesh }): VNode {
  const { times } = level;
  const solid = mesh.dimension === 3;
  const names = Object.keys(QUANTITIES).filter(
    (name) => (solid || name !== "qz") && ("exact" in job.job || name !== "error"),
  );
  const quantity: Quantity = QUANTITIES[choice("show", names)];
  const [showMesh, arrows] = [isOn("mesh", true), isOn("arrows", false)];
  const fixedColours = isOn("fixed", quantity.array === "u");
  const [wanted, setFrame] = useSliderParam("frame", times.length - 1);
  const frame = Math.max(0, Math.min(times.length - 1, Math.round(wanted)));
  const axis = solid ? AXES.indexOf(choice("cut", ["none", ...AXES], "y")) : -1;
  const [share, setShare] = useSliderParam("at", 0.5);
  const plane =
    axis < 0
      ? undefined
      : { axis, level: mesh.box.half[axis] * Math.max(-0.9999, Math.min(0.9999, 2 * share - 1)) };

  const loaded = useLoad(`${frame} ${quantity.name} ${arrows}`, async (signal) => {
    const arrays = new Set<ArrayName>([quantity.array, ...(arrows ? ["q" as const] : [])]);
    const data = await store.frame(frame, [...arrays], signal);
    return {
      frame,
      quantity,
      values: data[quantity.array] ?? new Float32Array(),
      flux: arrows ? data.q : undefined,
    };
  });
  const shown = loaded.latest;
  const picture = useMemo((): Picture | undefined => {
    if (!shown) return undefined;
    const [own, seen] = store.range(shown.quantity, shown.frame, shown.values);
    const known = shown.quantity.array === "u" ? seriesRanges(series, times) : [];
    return { ...shown, range: colourRange(shown.quantity, fixedColours ? [...seen, ...known] : [own]) };
  }, [shown, fixedColours, series]);

  return (
    <>
      <div class="toolbar filters">
        <Segmented
          label="Quantity"
          value={quantity.name}
          options={names}
          onChange={(show) => setParams({ show })}
        />
        <Toggle name="mesh" label="Mesh" on={showMesh} />
        <Toggle name="arrows" label="Flux arrows" on={arrows} />
        {times.length > 1 && <Toggle name="fixed" label="Same colours at all times" on={fixedColours} />}
      </div>
      {loaded.error && (
        <Notice kind="error" title="This frame could not be loaded.">
          {loaded.error.message}
        </Notice>
      )}
      <FieldPicture mesh={mesh} picture={picture} plane={plane} showMesh={showMesh} />
      {solid && (
        <div class="slider">
          <Segmented
            label="Cutting plane"
            value={AXES[axis] ?? "none"}
            options={[["none", "no cut"], ...AXES]}
            onChange={(cut) => setParams({ cut })}
          />
          <input
            type="range"
            aria-label="Position of the cut"
            max={CUT_STEPS}
            value={share * CUT_STEPS}
            disabled={!plane}
            onInput={(event) => setShare(event.currentTarget.valueAsNumber / CUT_STEPS)}
          />
          <span class="slider-value">
            {plane && (
              <>
                <i>{AXES[axis]}</i> ={" "}
                {coordinateText(mesh.box.centre[axis] + mesh.box.radius * plane.level, mesh.box)}
              </>
            )}
          </span>
        </div>
      )}
      {times.length > 1 && <TimeBar times={times} frame={frame} shown={shown?.frame} onChange={setFrame} />}
      <p class="footnote">
        Level {level.level}: {plural(mesh.count, "cell")}, each drawn as its own polynomial. Drag to{" "}
        {solid ? "turn" : "move"} the view; click it, then scroll to zoom.
      </p>
    </>
  );
}

export function FieldViewer(props: FieldViewerProps): VNode {
  const { job, level } = props;
  const store = useMemo(() => new FrameStore(job.id, level.level), [job.id, level.level]);
  const mesh = useLoad(String(level.level), (signal) => store.mesh(signal));
  return (
    <Loaded resource={mesh} what="the field">
      {(data) => <Controls key={level.level} {...props} store={store} mesh={data} />}
    </Loaded>
  );
}
