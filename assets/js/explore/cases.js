// The paper's closed form for one point, drawn over the map: its five cases, and where the printed formula is too low.
import {textWidth} from "./marks.js"
import {holds} from "./painter.js"

/** @import {Pair} from "../line.js" */
/** @import {Colours} from "./look.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Sketch} from "./sketch.js" */

// All places here are an input and a height above the threshold, for a slope of 1.
/** @type {Pair[][]} */
const BORDERS = [
  // P̂ jumps across these: the top of (a), and the bottom of (e).
  [[0, 0], [1 / 2, 1 / 2], [1, 0]],
  [[0, 1], [1 / 2, 1 / 2], [1, 1]],
  // It bends at these, around (c).
  [[0, 1 / 3], [1 / 4, 1 / 4], [0, 1]],
  [[1, 1 / 3], [3 / 4, 1 / 4], [1, 1]],
]
/** @type {[string, Pair, string][]} */
const CASES = [
  ["a", [0.5, 0.1], "Both ends of the range can fail."],
  ["b", [0.06, 0.19], "The worst case fails near the point, and peaks at the far end."],
  ["c", [0.07, 0.56], "It fails at the far end, and peaks on the way there."],
  ["d", [0.3, 0.5], "It fails at the far end, and peaks at the near one."],
  ["e", [0.5, 0.85], "The point is so high that nothing can fail."],
]

export const borderStyle = (/** @type {Colours} */ colours) => ({stroke: colours.ink, width: 1.1, dash: [4, 3], alpha: 0.6})
export const misprintStyle = (/** @type {Colours} */ colours) => ({fill: colours.failure, alpha: 0.8, hatch: "#ffffff"})

/** @type {(painter: Painter, sketch: Sketch) => void} */
export function drawCases(painter, sketch) {
  const {colours, look: {scale}} = painter
  const scaled = (/** @type {Pair} */ [x, height]) => /** @type {Pair} */ ([x, sketch.threshold + sketch.slope * height])
  if (sketch.misprint) {
    for (const strip of misprintStrips(sketch)) painter.area(strip.map(scaled), misprintStyle(colours))
  }
  for (const border of BORDERS) painter.line(border.map(scaled), borderStyle(colours))
  for (const [letter, place, meaning] of CASES) {
    const at = painter.pixel(...scaled(place))
    const half = textWidth("m", 12 * scale)
    if (!holds(painter.box, at, -half)) continue
    painter.circles([at], 8.5, {fill: colours.card, alpha: 0.85})
    painter.text(letter, at, {colour: colours.ink})
    const box = {left: at[0] - half, right: at[0] + half, top: at[1] - half, bottom: at[1] + half}
    painter.notes.push({box, text: `Case (${letter}). ${meaning}`})
  }
}

/** The part of case (c) that the paper prints as (b), where the reach carries the mean. @type {(sketch: Sketch) => Pair[][]} */
function misprintStrips({slope, mean, threshold}) {
  const margin = (mean - threshold) / slope
  if (!(margin > 0)) return []
  const lowest = (/** @type {number} */ x) => Math.max((1 - x) / 3, 2 * margin - (1 - x))
  const inputs = Array.from({length: 101}, (_, n) => n / 400).filter((x) => lowest(x) <= 1 / 2 - x + 1e-12)
  /** @type {Pair[]} */
  const strip = inputs.map((x) => [x, lowest(x)])
  for (const x of inputs.reverse()) strip.push([x, 1 / 2 - x])
  return [strip, strip.map(([x, height]) => [1 - x, height])]
}
