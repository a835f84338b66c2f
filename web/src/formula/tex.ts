// Formulas as TeX, with just the brackets that their meaning needs.
import { parseFormula, precedence, type Expression } from "./parse";

const GREEK = new Set(
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega
   Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega`.split(/\s+/),
);

const OPERATORS: Record<string, string> = {
  "||": "\\lor",
  "&&": "\\land",
  "<=": "\\le",
  ">=": "\\ge",
  "==": "=",
  "!=": "\\ne",
  "!": "\\lnot",
};

function word(text: string, face = "mathit"): string {
  if (GREEK.has(text)) return `\\${text} `;
  const escaped = text.replaceAll("_", "\\_");
  return /^(\d+|[^_])$/.test(text) ? text : `\\${face}{${escaped}}`;
}

/** k_rock and k1 get subscripts. */
function name(text: string): string {
  const [, base, named, numbered] = /^([^_\d]+)(?:_(.+)|(\d+))$/.exec(text) ?? [];
  return base ? `{${word(base)}}_{${word(named ?? numbered, "mathrm")}}` : word(text);
}

function number(text: string): string {
  const [mantissa, exponent] = text.split(/e/i);
  if (exponent === undefined) return text;
  return `${Number(mantissa) === 1 ? "" : `${mantissa}\\cdot `}10^{${Number(exponent)}}`;
}

/** Plain brackets where they are tall enough, because a line may break inside those. */
function brackets(tex: string): string {
  return /\\frac|\\begin/.test(tex) ? `\\mathopen{}\\left(${tex}\\right)` : `(${tex})`;
}

function strength(expression: Expression): number {
  if (expression.kind === "binary") return precedence(expression.operator);
  if (expression.kind === "unary") return precedence("+");
  if (expression.kind === "number" && /e/i.test(expression.text)) return precedence("*");
  if (expression.kind === "call" && expression.name === "pow") return precedence("^");
  return expression.kind === "call" && expression.name === "if" ? 0 : Infinity;
}

function operand(expression: Expression, weakest: number): string {
  return strength(expression) < weakest ? brackets(toTex(expression)) : toTex(expression);
}

function call(callee: string, operands: Expression[]): string {
  const [a, b, c] = operands.map(toTex);
  const signature = `${callee}/${operands.length}`;
  if (signature === "sqrt/1") return `\\sqrt{${a}}`;
  if (signature === "abs/1") return `\\left|${a}\\right|`;
  if (signature === "floor/1") return `\\left\\lfloor ${a}\\right\\rfloor`;
  if (signature === "pow/2") return binary("^", operands[0], operands[1]);
  // A brace of fixed size: KaTeX builds taller ones with inline styles, which the page's policy forbids.
  if (signature === "if/3")
    return `\\biggl\\{\\begin{array}{ll}${b}&\\text{if }${a}\\\\${c}&\\text{otherwise}\\end{array}`;
  const shown = callee === "log10" ? "\\log_{10}" : `\\operatorname{${callee.replaceAll("_", "\\_")}}`;
  return shown + brackets(operands.map(toTex).join(", "));
}

function binary(operator: string, left: Expression, right: Expression, chained = false): string {
  const level = precedence(operator);
  if (operator === "/") return `\\frac{${toTex(left)}}{${toTex(right)}}`;
  if (operator === "^") return `{${operand(left, Infinity)}}^{${toTex(right)}}`;
  // -2*x is (-2)*x, and reads the same without the brackets.
  const signed = operator === "*" && left.kind === "unary" && left.operator !== "!";
  const compares = level === precedence("<") || level === precedence("==");
  const weakest = compares ? precedence("+") : level;
  const first = signed || chained ? toTex(left) : operand(left, weakest);
  if (operator !== "*")
    return `${first} ${OPERATORS[operator] ?? operator} ${operand(right, Math.max(weakest, level + 1))}`;
  const second = operand(right, level);
  const joint = /^\{*([\d.]|\\frac)/.test(second)
    ? "\\cdot "
    : /^\{*\\mathit/.test(second) || /\\mathit\{[^}]*\}$/.test(first)
      ? "\\,"
      : "\\allowbreak ";
  return first + joint + second;
}

function toTex(expression: Expression): string {
  switch (expression.kind) {
    case "number":
      return number(expression.text);
    case "name":
      return name(expression.name);
    case "call":
      return call(expression.name, expression.operands);
    case "unary": {
      const weakest = expression.operator === "!" ? Infinity : precedence("*");
      return `${OPERATORS[expression.operator] ?? expression.operator} ${operand(expression.operand, weakest)}`;
    }
    case "binary":
      return binary(expression.operator, expression.left, expression.right, expression.chained);
  }
}

/** With `asFactor`, in brackets if it could not stand in a product without. Undefined if it cannot be read. */
export function formulaTex(formula: string, asFactor = false): string | undefined {
  const expression = parseFormula(formula);
  return expression && operand(expression, asFactor ? precedence("*") : 0);
}
