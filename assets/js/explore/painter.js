// What a layer draws with. `line`, `area`, `dots` and `label` take the sketch's own units; the rest take pixels.
import {textWidth} from "./marks.js"
import {clamp} from "./numbers.js"

/** @import {Pair} from "../line.js" */
/** @import {Look} from "./look.js" */
/** @import {Box, Lettering, Mark, Style} from "./marks.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {{at: Pair, move: (x: number, y: number) => Sketch | void}} Handle
 *   Something to drag, `at` a pixel. `move` hears of the pointer in the sketch's units. It may give a new sketch, or
 *   only change the painter's `memory`.
 * @typedef {{text: string, anchors: Pair[], gap: number, lettering: Lettering}} Label
 */

// Infinite values are drawn this many pixels away.
const FAR = 1e5
// The sides of an anchor on which a label is tried, best first.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]]
// If none is clear, it is tried so many pixels further out, with a line that leads to it.
const FURTHER = [0, 18, 36]

/** @type {(box: Box, point: Pair, margin?: number) => boolean} */
export function holds({left, top, right, bottom}, [x, y], margin = 0) {
  return left - margin <= x && x <= right + margin && top - margin <= y && y <= bottom + margin
}

/** @type {(box: Box) => Pair[]} */
export const cornersOf = ({left, top, right, bottom}) => [[left, top], [right, top], [right, bottom], [left, bottom]]

/** @type {(first: Box, second: Box) => boolean} */
const overlap = (first, second) =>
  first.left < second.right && second.left < first.right && first.top < second.bottom && second.top < first.bottom

/** Whether the segment passes through the box. @type {(box: Box, start: Pair, end: Pair) => boolean} */
function crosses(box, [x0, y0], [x1, y1]) {
  const span = {left: Math.min(x0, x1), right: Math.max(x0, x1), top: Math.min(y0, y1), bottom: Math.max(y0, y1)}
  if (!overlap(box, span)) return false
  const sides = cornersOf(box).map(([x, y]) => Math.sign((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)))
  return sides.includes(1) && sides.includes(-1)
}

/** From `gap` pixels off the anchor to the nearest point of the box. @type {(anchor: Pair, box: Box, gap: number) => Pair[]} */
function leader([x, y], box, gap) {
  const [endX, endY] = [clamp(x, box.left, box.right), clamp(y, box.top, box.bottom)]
  const share = Math.min((gap - 3) / Math.hypot(endX - x, endY - y), 1)
  return [[x + share * (endX - x), y + share * (endY - y)], [endX, endY]]
}

export class Painter {
  /**
   * @param {Look} look
   * @param {Pair} size The figure's width and height.
   * @param {Box} box The plot, within its axes.
   * @param {Pair} across The inputs at the plot's left and right.
   * @param {Pair} view The responses at its bottom and top.
   */
  constructor(look, size, box, across, view) {
    this.look = look
    this.colours = look.colours
    this.size = size
    this.box = box
    this.across = across
    this.view = view
    /** The room under the plot for the distribution in service. @type {Box | null} */
    this.strip = null
    /** Since the present layers were first shown. */
    this.seconds = 0
    /** Lasts from one drawing to the next, until the layers change. @type {Record<string, any>} */
    this.memory = {}
    /** A layer that moves sets this, to be drawn again in the next frame. */
    this.animated = false
    /** @type {Mark[]} */
    this.marks = []
    /** @type {Handle[]} */
    this.handles = []
    /** Places that explain themselves to the pointer. @type {{box: Box, text: string}[]} */
    this.notes = []
    /** @type {Label[]} */
    this.labels = []
    /** What labels keep clear of. @type {{boxes: Box[], lines: Pair[][]}} */
    this.taken = {boxes: [], lines: []}
  }

  /** @type {(x: number, y: number) => Pair} */
  pixel(x, y) {
    const {box, across, view} = this
    return [
      clamp(box.left + ((x - across[0]) / (across[1] - across[0])) * (box.right - box.left), -FAR, FAR),
      clamp(box.bottom - ((y - view[0]) / (view[1] - view[0])) * (box.bottom - box.top), -FAR, FAR),
    ]
  }

  /** The reverse of `pixel`. @type {(left: number, top: number) => Pair} */
  place(left, top) {
    const {box, across, view} = this
    return [
      across[0] + ((left - box.left) / (box.right - box.left)) * (across[1] - across[0]),
      view[0] + ((box.bottom - top) / (box.bottom - box.top)) * (view[1] - view[0]),
    ]
  }

  /** @type {(points: Pair[]) => Pair[]} */
  pixels(points) {
    return points.map(([x, y]) => this.pixel(x, y))
  }

  /** Labels keep clear of it, unless it is faint. @type {(points: Pair[], style: Style) => void} */
  line(points, style) {
    const pixels = this.pixels(points)
    if ((style.alpha ?? 1) === 1) this.taken.lines.push(pixels)
    this.path([pixels], style, this.box)
  }

  /** @type {(points: Pair[], style: Style) => void} */
  area(points, style) {
    this.shape([this.pixels(points)], style, this.box)
  }

  /** Those whose centres are in the plot are drawn whole. @type {(points: Pair[], radius: number, style: Style) => void} */
  dots(points, radius, style) {
    this.circles(this.pixels(points).filter((centre) => holds(this.box, centre, 1)), radius, style)
  }

  /**
   * Text beside whichever of the `anchors` leaves it clearest of dots, lines and other labels, and `gap` pixels from it.
   * @type {(text: string, anchors: Pair[], gap: number, lettering?: Partial<Lettering>) => void}
   */
  label(text, anchors, gap, lettering = {}) {
    const visible = this.pixels(anchors).filter((anchor) => holds(this.box, anchor, 1))
    const full = this.lettering({halo: this.colours.card, ...lettering, align: "center"})
    if (visible.length > 0) this.labels.push({text, anchors: visible, gap: gap * this.look.scale, lettering: full})
  }

  /** @type {(lines: Pair[][], style: Style, clip?: Box | null, closed?: boolean) => void} */
  path(lines, style, clip = null, closed = false) {
    const drawn = lines.filter((line) => line.length > 1)
    if (drawn.length > 0) this.marks.push({kind: "path", lines: drawn, closed, style: this.weighted(style), clip})
  }

  /** @type {(outlines: Pair[][], style: Style, clip?: Box | null) => void} */
  shape(outlines, style, clip = null) {
    this.path(outlines, style, clip, true)
  }

  /** @type {(centres: Pair[], radius: number, style: Style) => void} */
  circles(centres, radius, style) {
    const r = radius * this.look.scale
    for (const [x, y] of centres) this.taken.boxes.push({left: x - r, right: x + r, top: y - r, bottom: y + r})
    this.marks.push({kind: "circles", centres, radius: r, style: this.weighted(style), clip: null})
  }

  /** `at` is level with the middle of the letters. @type {(text: string, at: Pair, lettering?: Partial<Lettering>) => void} */
  text(text, at, lettering = {}) {
    this.marks.push({kind: "text", text, at, lettering: this.lettering(lettering)})
  }

  /** @type {(lettering: Partial<Lettering>) => Lettering} */
  lettering({size = 12, ...rest}) {
    return {colour: this.colours.muted, align: "center", ...rest, size: size * this.look.scale}
  }

  /** @type {(style: Style) => Style} */
  weighted(style) {
    const {weight} = this.look
    return {...style, width: (style.width ?? 1) * weight, dash: style.dash?.map((length) => length * weight)}
  }

  /** Places the labels, now that all that they must keep clear of is drawn. */
  finish() {
    for (const label of this.labels) {
      const {box, anchor, isFar} = this.clearestPlace(label)
      this.taken.boxes.push(box)
      /** @type {Pair} */
      const at = [(box.left + box.right) / 2, (box.top + box.bottom) / 2]
      if (isFar) this.path([leader(anchor, box, label.gap)], {stroke: label.lettering.colour, alpha: 0.7})
      this.marks.push({kind: "text", text: label.text, at, lettering: label.lettering})
    }
  }

  /** @type {(label: Label) => {box: Box, anchor: Pair, isFar: boolean}} */
  clearestPlace({text, anchors, gap, lettering}) {
    const [halfWidth, halfHeight] = [textWidth(text, lettering.size, lettering.bold) / 2 + 2, lettering.size * 0.6]
    let best = {box: this.box, anchor: anchors[0], isFar: false}
    let leastCost = Infinity
    for (const further of FURTHER) {
      for (const anchor of anchors) {
        for (const [right, down] of SIDES) {
          const reach = (gap + further * this.look.scale) * (right && down ? 0.8 : 1)
          const x = clamp(anchor[0] + right * (reach + halfWidth), this.box.left + halfWidth, this.box.right - halfWidth)
          const y = clamp(anchor[1] + down * (reach + halfHeight), this.box.top + halfHeight, this.box.bottom - halfHeight)
          const box = {left: x - halfWidth, right: x + halfWidth, top: y - halfHeight, bottom: y + halfHeight}
          const cost = this.costOfCovering(box)
          if (cost < leastCost) [best, leastCost] = [{box, anchor, isFar: further > 0}, cost]
          if (cost === 0) return best
        }
      }
    }
    return best
  }

  /** A dot or a label under a box counts for much more than a line. @type {(box: Box) => number} */
  costOfCovering(box) {
    const covered = this.taken.boxes.filter((other) => overlap(box, other))
    const crossed = this.taken.lines.filter((line) => line.some((end, n) => n > 0 && crosses(box, line[n - 1], end)))
    return 10 * covered.length + crossed.length
  }
}
