// Reads a formula for typesetting. Only the service judges formulas; one that this cannot read is shown as text.

export type Expression =
  | { kind: "number"; text: string }
  | { kind: "name"; name: string }
  | { kind: "call"; name: string; operands: Expression[] }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression; chained?: boolean };

const LEVELS = [
  ["||"],
  ["&&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "/"],
  ["unary"],
  ["^"],
];

/** Higher binds tighter. A sign binds less tightly than a power: -3^2 is -9. */
export function precedence(operator: string): number {
  return LEVELS.findIndex((level) => level.includes(operator));
}

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-zα-ω_][\wα-ω]*|\*\*|[<>=!]=|&&|\|\||\S/gi;
const PASTED: Record<string, string> = {
  "−": "-",
  "–": "-",
  "×": "*",
  "·": "*",
  "⋅": "*",
  "÷": "/",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "√": " sqrt",
};
const LONGEST = 2000;

class Parser {
  private next = 0;

  constructor(private readonly tokens: string[]) {}

  whole(): Expression {
    const expression = this.expression(0);
    if (this.next < this.tokens.length) throw new SyntaxError("text after the formula");
    return expression;
  }

  private accept(token: string): boolean {
    const found = this.tokens[this.next] === token;
    if (found) this.next++;
    return found;
  }

  private close(): void {
    if (!this.accept(")")) throw new SyntaxError("unclosed bracket");
  }

  private expression(weakest: number): Expression {
    let left = this.operand();
    let compared = false;
    while (this.tokens[this.next] !== "unary" && precedence(this.tokens[this.next]) >= weakest) {
      const operator = this.tokens[this.next++];
      const right = this.expression(operator === "^" ? precedence("unary") : precedence(operator) + 1);
      // 0 < x < 1 is a chain, and not (0 < x) < 1.
      const compares = precedence(operator) === precedence("<");
      left = { kind: "binary", operator, left, right, chained: compared && compares };
      compared = compares;
    }
    return left;
  }

  private operand(): Expression {
    const token = this.tokens[this.next++] ?? "";
    if (["-", "+", "!"].includes(token))
      return { kind: "unary", operator: token, operand: this.expression(precedence("unary")) };
    if (/^\.?\d/.test(token)) return { kind: "number", text: token };
    if (token === "(") {
      const inner = this.expression(0);
      this.close();
      return inner;
    }
    if (!/^[a-zα-ω_]/i.test(token)) throw new SyntaxError("an operand is missing");
    if (!this.accept("(")) return { kind: "name", name: token };
    const operands = [this.expression(0)];
    while (this.accept(",")) operands.push(this.expression(0));
    this.close();
    return { kind: "call", name: token, operands };
  }
}

export function parseFormula(text: string): Expression | undefined {
  if (text.length > LONGEST) return undefined;
  const powers = text.replace(/⁻?[⁰¹²³⁴-⁹]+/g, (power) => `^${power.normalize("NFKC")}`);
  const typed = [...powers].map((letter) => PASTED[letter] ?? letter).join("");
  try {
    return new Parser((typed.match(TOKEN) ?? []).map((token) => (token === "**" ? "^" : token))).whole();
  } catch {
    return undefined;
  }
}
