// A figure is a list of marks, in CSS pixels. The same list goes to a canvas on the screen, and to an SVG file.

/** @import {Pair} from "../line.js" */
/**
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box
 * @typedef {object} Style
 * @property {string} [stroke]
 * @property {string} [fill]
 * @property {string} [hatch] The colour of diagonal lines over the fill.
 * @property {number} [width]
 * @property {number[]} [dash]
 * @property {number} [alpha] Of the fill if there is one, and else of the stroke.
 * @typedef {object} Lettering
 * @property {string} colour
 * @property {number} size
 * @property {"left" | "center" | "right"} align
 * @property {boolean} [bold]
 * @property {boolean} [upright] Turned to read upward.
 * @property {string} [halo] The colour of an outline that keeps it legible over lines.
 * @typedef {{kind: "path", lines: Pair[][], closed: boolean, style: Style, clip: Box | null}} PathMark
 * @typedef {{kind: "circles", centres: Pair[], radius: number, style: Style, clip: Box | null}} CirclesMark
 * @typedef {{kind: "text", text: string, at: Pair, lettering: Lettering}} TextMark
 * @typedef {{kind: "image", image: HTMLCanvasElement, box: Box}} ImageMark
 * @typedef {PathMark | CirclesMark | TextMark | ImageMark} Mark
 */

const FONT = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
const HATCH_SPACING = 6
const HALO_WIDTH = 4

/** @type {(canvas: HTMLCanvasElement) => CanvasRenderingContext2D} */
export function contextOf(canvas) {
  const context = canvas.getContext("2d")
  if (!context) throw new Error("This browser cannot draw on a canvas.")
  return context
}

/** @type {(size: number, bold?: boolean) => string} */
const font = (size, bold) => `${bold ? 600 : 400} ${size}px ${FONT}`

/** @type {CanvasRenderingContext2D | undefined} */
let ruler

/** @type {(text: string, size: number, bold?: boolean) => number} */
export function textWidth(text, size, bold) {
  ruler ??= contextOf(document.createElement("canvas"))
  ruler.font = font(size, bold)
  return ruler.measureText(text).width
}

/** The mark's outline, as SVG path data. @type {(mark: PathMark | CirclesMark) => string} */
function outline(mark) {
  const at = (/** @type {Pair} */ [x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`
  if (mark.kind === "path") return mark.lines.map((line) => `M${line.map(at).join("L")}${mark.closed ? "Z" : ""}`).join("")
  const r = mark.radius
  return mark.centres.map(([x, y]) => `M${at([x - r, y])}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`).join("")
}

/** Diagonal lines that cover the visible part of a mark, as path data. @type {(mark: PathMark | CirclesMark) => string} */
function hatching(mark) {
  const points = mark.kind === "path" ? mark.lines.flat() : mark.centres
  const {left, top, right, bottom} = mark.clip ?? {left: 0, top: 0, right: Infinity, bottom: Infinity}
  let [first, last, high, low] = [Infinity, -Infinity, Infinity, -Infinity]
  for (const [x, y] of points) {
    first = Math.min(first, x + y)
    last = Math.max(last, x + y)
    high = Math.min(high, y)
    low = Math.max(low, y)
  }
  const [from, to] = [Math.max(high, top), Math.min(low, bottom)]
  let data = ""
  const start = Math.ceil(Math.max(first, left + top) / HATCH_SPACING) * HATCH_SPACING
  for (let sum = start; sum < Math.min(last, right + bottom); sum += HATCH_SPACING) {
    data += `M${sum - from} ${from}L${sum - to} ${to}`
  }
  return data
}

/** @type {(canvas: HTMLCanvasElement, marks: Mark[], ratio: number) => void} */
export function drawOnCanvas(canvas, marks, ratio) {
  const context = contextOf(canvas)
  context.setTransform(ratio, 0, 0, ratio, 0, 0)
  Object.assign(context, {lineJoin: "round", textBaseline: "middle"})
  for (const mark of marks) {
    context.save()
    if (mark.kind === "text") drawText(context, mark)
    else if (mark.kind === "image") {
      const {left, top, right, bottom} = mark.box
      context.drawImage(mark.image, left, top, right - left, bottom - top)
    } else drawShape(context, mark)
    context.restore()
  }
}

/** @type {(context: CanvasRenderingContext2D, mark: TextMark) => void} */
function drawText(context, {text, at, lettering: {colour, size, align, bold, upright, halo}}) {
  context.translate(...at)
  if (upright) context.rotate(-Math.PI / 2)
  Object.assign(context, {font: font(size, bold), textAlign: align, fillStyle: colour})
  if (halo) Object.assign(context, {strokeStyle: halo, lineWidth: HALO_WIDTH}).strokeText(text, 0, 0)
  context.fillText(text, 0, 0)
}

/** @type {(context: CanvasRenderingContext2D, mark: PathMark | CirclesMark) => void} */
function drawShape(context, mark) {
  const {stroke, fill, hatch, width = 1, dash = [], alpha = 1} = mark.style
  const path = new Path2D(outline(mark))
  if (mark.clip) {
    const {left, top, right, bottom} = mark.clip
    context.beginPath()
    context.rect(left, top, right - left, bottom - top)
    context.clip()
  }
  if (fill) Object.assign(context, {fillStyle: fill, globalAlpha: alpha}).fill(path)
  if (stroke) {
    context.setLineDash(dash)
    Object.assign(context, {strokeStyle: stroke, lineWidth: width, globalAlpha: fill ? 1 : alpha}).stroke(path)
  }
  if (hatch) {
    context.clip(path)
    context.setLineDash([])
    Object.assign(context, {strokeStyle: hatch, lineWidth: 1, globalAlpha: 0.7}).stroke(new Path2D(hatching(mark)))
  }
}

/** @type {(tag: string, attributes: Record<string, string | number | undefined>, ...children: (Node | string)[]) => Element} */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value))
  }
  element.append(...children)
  return element
}

/** @type {(box: Box) => Record<string, number>} */
const placed = ({left, top, right, bottom}) => ({x: left, y: top, width: right - left, height: bottom - top})

/** @type {(id: string, shape: Element, ...children: Element[]) => Element} */
const clipped = (id, shape, ...children) => svg("g", {}, svg("clipPath", {id}, shape), svg("g", {"clip-path": `url(#${id})`}, ...children))

/** @type {(mark: Mark, number: number) => Element} */
function svgOf(mark, number) {
  if (mark.kind === "image") return svg("image", {...placed(mark.box), preserveAspectRatio: "none", href: mark.image.toDataURL()})
  if (mark.kind === "text") {
    const {colour, size, align, bold, upright, halo} = mark.lettering
    const [x, y] = mark.at
    const anchor = {left: "start", center: "middle", right: "end"}[align]
    const face = {"font-size": size, "font-weight": bold ? 600 : undefined, "text-anchor": anchor, "dominant-baseline": "central"}
    const outlined = halo ? {stroke: halo, "stroke-width": HALO_WIDTH, "paint-order": "stroke"} : {}
    return svg("text", {x, y, fill: colour, transform: upright ? `rotate(-90 ${x} ${y})` : undefined, ...face, ...outlined}, mark.text)
  }
  const {stroke, fill, hatch, width = 1, dash, alpha} = mark.style
  const d = outline(mark)
  const opacity = {[fill ? "fill-opacity" : "stroke-opacity"]: alpha}
  const parts = [svg("path", {d, fill: fill ?? "none", stroke, "stroke-width": width, "stroke-dasharray": dash?.join(" "), ...opacity})]
  if (hatch) parts.push(clipped(`hatch${number}`, svg("path", {d}), svg("path", {d: hatching(mark), stroke: hatch, opacity: 0.7})))
  return mark.clip ? clipped(`clip${number}`, svg("rect", placed(mark.clip)), ...parts) : svg("g", {}, ...parts)
}

/** @type {(marks: Mark[], width: number, height: number) => string} */
export function svgText(marks, width, height) {
  const attributes = {width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "stroke-linejoin": "round"}
  return new XMLSerializer().serializeToString(svg("svg", attributes, ...marks.map(svgOf)))
}
