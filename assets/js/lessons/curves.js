// Layers that show what the cones mean: curves that fit the points and the slope. No bound rests on them.

/** @import {Pair} from "../line.js" */
/** @import {Layer} from "../explore/layers.js" */
/** @import {Sketch} from "../explore/sketch.js" */
/**
 * @typedef {object} Shape
 * @property {number} lean From −1 to 1: how much it keeps rising or falling beyond the outermost points.
 * @property {number} bulge From −1 to 1: how much it sags or arches between two points.
 * @property {Pair} phases Of its two ripples.
 * @property {Pair} anchor Where it passes if there is no point, in shares of the axes.
 */

const CURVES = 16
const STEPS = 90
/** The one that is called true. @type {Shape} */
const TRUTH = {lean: 0.15, bulge: 0.75, phases: [0.6, 2.4], anchor: [0.5, 0.5]}

/** A number from 0 to 1 that looks random, and depends only on its arguments. @type {(curve: number, which: number) => number} */
const scattered = (curve, which) => Math.abs(Math.sin(12.9898 * (curve + 1) + 78.233 * which) * 43758.5453) % 1

/** @type {(curve: number, seconds: number) => Shape} */
export function shapeOf(curve, seconds) {
  const phase = (/** @type {number} */ which) => (0.35 + 0.7 * scattered(curve, which)) * seconds + 2 * Math.PI * scattered(curve, which + 4)
  return {lean: Math.sin(phase(0)), bulge: Math.sin(phase(1)), phases: [phase(2), phase(3)], anchor: [scattered(curve, 8), (curve + 0.5) / CURVES]}
}

/** One curve through all the points, or none if they are too steep for any. @type {(sketch: Sketch, shape: Shape) => Pair[]} */
export function sampleCurve({points, range, view, slope, neverFalls}, {lean, bulge, phases, anchor}) {
  const [least, width, height] = [neverFalls ? 0 : -slope, range[1] - range[0], view[1] - view[0]]
  // A steep curve that kept to one side would leave the plot at once.
  const boldness = 1.4 * Math.min(1, height / (slope * width))

  /** From `start` to the input `to`, and there to the response `end` if one is given. @type {(start: Pair, to: number, end?: number) => Pair[] | null} */
  function stretch([from, level], to, end) {
    const step = (to - from) / STEPS
    let slopes = Array.from({length: STEPS}, (_, n) => {
      const along = (from + (n + 0.5) * step - range[0]) / width
      const trend = end === undefined ? lean : 1.6 * bulge * Math.cos((Math.PI * (n + 0.5)) / STEPS)
      const ripple = 0.7 * Math.sin(13 * along + phases[0]) + 0.6 * Math.sin(phases[1] - 27 * along)
      return least + ((1 + Math.tanh(boldness * trend + ripple)) / 2) * (slope - least)
    })
    if (end !== undefined && to !== from) {
      // Every slope moves the same share of the way to one limit, so none passes it.
      const [needed, average] = [(end - level) / (to - from), slopes.reduce((sum, one) => sum + one) / STEPS]
      if (needed < least - 1e-9 || needed > slope + 1e-9) return null
      const limit = needed > average ? slope : least
      const share = limit === average ? 0 : (needed - average) / (limit - average)
      slopes = slopes.map((one) => one + share * (limit - one))
    }
    /** @type {Pair[]} */
    const path = [[from, level]]
    for (const [n, one] of slopes.entries()) path.push([from + (n + 1) * step, path[n][1] + one * step])
    return path
  }

  /** @type {Pair[]} */
  const anchors = points.map(({x, y}) => /** @type {Pair} */ ([x, y])).sort((a, b) => a[0] - b[0])
  if (anchors.length === 0) anchors.push([range[0] + width * anchor[0], view[0] + height * anchor[1]])
  const [first, last] = [anchors[0], anchors[anchors.length - 1]]
  const stretches = [
    stretch(first, Math.min(range[0], first[0]))?.reverse(),
    ...anchors.slice(1).map((next, n) => stretch(anchors[n], ...next)),
    stretch(last, Math.max(range[1], last[0])),
  ]
  return stretches.every(Boolean) ? stretches.flatMap((path) => path ?? []) : []
}

/** @type {Layer} */
export function drawCurves(painter, sketch) {
  const seconds = painter.look.still ? 0 : performance.now() / 1000
  for (let curve = 0; curve < CURVES; curve++) {
    painter.line(sampleCurve(sketch, shapeOf(curve, seconds)), {stroke: painter.colours.bound, width: 1.4, alpha: 0.5})
  }
  painter.animated ||= !painter.look.still
}

/** It is drawn from left to right. @type {Layer} */
export function drawTruth(painter, sketch) {
  const path = sampleCurve(sketch, TRUTH)
  const share = painter.look.still ? 1 : Math.min(painter.seconds / 1.5, 1)
  painter.line(path.slice(0, Math.ceil(share * path.length)), {stroke: painter.colours.ink, width: 3})
  if (share < 1) painter.animated = true
  else painter.label("The true curve (made up)", path.filter((_, n) => n % 15 === 7).reverse(), 14, {colour: painter.colours.ink, bold: true, size: 13})
}
