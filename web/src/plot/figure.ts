// What a plot shows, apart from how it is drawn.

export interface Run {
  text: string;
  italic?: boolean;
  script?: "sub" | "sup";
}

export type Label = Run[];

/** Users' text, as it is. */
export function plain(text: string): Label {
  return [{ text }];
}

/** The dashboard's own labels, in which *u* is italic, _{...} a subscript and ^{...} a superscript. */
export function math(source: string, script?: Run["script"]): Label {
  return source
    .split(/([_^]\{[^}]*\}|\*[^*]+\*)/)
    .filter(Boolean)
    .flatMap((piece): Label => {
      if (/^[_^]\{/.test(piece)) return math(piece.slice(2, -1), piece[0] === "_" ? "sub" : "sup");
      return piece[0] === "*"
        ? [{ text: piece.slice(1, -1), italic: true, script }]
        : [{ text: piece, script }];
    });
}

export function labelText(label: Label): string {
  return label.map((run) => run.text).join("");
}

export interface Point {
  x: number;
  y: number;
  /** Shown under the pointer. */
  note?: string;
  /** Drawn in outline, as a value that was not measured. */
  hollow?: boolean;
}

/** The slope that theory expects on log-log axes: y changes by `rise` decades over `run` decades of x. */
export interface Slope {
  rise: number;
  run: number;
}

export interface Series {
  /** Without one the series has no entry in the legend. */
  label?: Label;
  curves: Point[][];
  /** Indices into the lists of colours, markers and dashes. No marker, or no dash, draws none, or no line. */
  color: number;
  marker?: number;
  dash?: number;
  slope?: Slope;
}

export interface Axis {
  label: Label;
  log?: boolean;
  /** If given, coordinates are indices into this list. */
  categories?: string[];
  wholeNumbers?: boolean;
  fromZero?: boolean;
}

export interface Bar {
  from: number;
  to: number;
  height: number;
}

export interface Figure {
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  bars?: Bar[];
  /** A horizontal line at this y. */
  threshold?: number;
}
