import { range as steps, ticks } from "d3-array";
import type { VNode } from "preact";
import { numberLabel } from "../plot/axis";
import { RichText } from "../plot/RichText";
import { colourAt, type Quantity, type Range } from "./quantity";

const STOPS = 24;

export function ColourBar({ quantity, range: [low, high] }: { quantity: Quantity; range: Range }): VNode {
  const colours = steps(STOPS + 1).map((stop) => colourAt(quantity, stop / STOPS));
  return (
    <div class="colour-bar" role="group" aria-label="Colour bar">
      <RichText label={quantity.label} />
      <div class="colours" style={{ backgroundImage: `linear-gradient(to top, ${colours.join()})` }}>
        {ticks(low, high, 6).map((value) => (
          <div key={value} style={{ bottom: `${(100 * (value - low)) / (high - low)}%` }}>
            <RichText label={numberLabel(value, 9)} />
          </div>
        ))}
      </div>
    </div>
  );
}
