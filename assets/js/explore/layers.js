// The layers of the first figure. Explore shows its own all together, and a lesson picks some by name.
import {drawCurves, drawTruth} from "../lessons/curves.js"
import {drawSeesawWeights} from "../lessons/seesaw.js"
import {corners, failingStretches, responsesAt, worstResponse} from "../line.js"
import {clamp, written} from "./numbers.js"
import {drawService} from "./service.js"
import {MEANINGS} from "./terms.js"

/** @import {Pair, Result} from "../line.js" */
/** @import {KeyEntry} from "./axes.js" */
/** @import {Colours} from "./look.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Sketch} from "./sketch.js" */
/** @typedef {(painter: Painter, sketch: Sketch, result: Result) => void} Layer */

/**
 * From back to front. "headline" and "other_bounds" are layers too, but of text: see headline.js.
 * @type {Record<string, Layer>}
 */
export const LAYERS = {
  band: drawBand,
  can_fail: drawCanFail,
  cones: drawCones,
  curves: drawCurves,
  truth: drawTruth,
  service: drawService,
  threshold: drawThreshold,
  mean: drawMean,
  worst_case: drawWorstCase,
  weights: drawWeights,
  seesaw_weights: drawSeesawWeights,
  points: drawPoints,
  readout: drawReadout,
}

/** The key's entry for each layer that has one. @type {(colours: Colours, sketch: Sketch) => Record<string, KeyEntry | null>} */
export const keyEntries = (colours, sketch) => ({
  points: {name: "Observed", meaning: MEANINGS.observed, swatch: "dot", style: {fill: colours.ink}},
  band: {name: "Possible", meaning: MEANINGS.possible, swatch: "area", style: bandStyle(colours)},
  can_fail: {name: "Can fail", meaning: MEANINGS.canFail, swatch: "area", style: failingStyle(colours)},
  worst_case: {name: "Worst case", meaning: MEANINGS.worstCase, swatch: "line", style: worstStyle(colours)},
  weights: sketch.service ? null : {name: "Its share of runs", meaning: MEANINGS.weights, swatch: "dot", style: weightStyle(colours)},
})

// Beyond this many points, each one's own cone is only clutter.
const CONES_DRAWN = 12

const bandStyle = (/** @type {Colours} */ colours) => ({fill: colours.feasible, alpha: 0.26})
const failingStyle = (/** @type {Colours} */ colours) => ({fill: colours.failure, alpha: 0.22, hatch: colours.failure})
const worstStyle = (/** @type {Colours} */ colours) => ({stroke: colours.witness, width: 2.8})
const weightStyle = (/** @type {Colours} */ colours) => ({fill: colours.witness, alpha: 0.35, stroke: colours.witness, width: 1.5})

/** @type {Layer} */
function drawBand(painter, _, result) {
  if (result.kind === "contradiction") return
  const inputs = corners(result.line)
  const edge = (/** @type {0 | 1} */ side) => inputs.map((x) => /** @type {Pair} */ ([x, responsesAt(result.line, x)[side]]))
  painter.area([...edge(0), ...edge(1).reverse()], bandStyle(painter.colours))
  for (const points of [edge(0), edge(1)]) painter.line(points, {stroke: painter.colours.bound, width: 1.3})
}

/** The band over the stretches that can fail, cut off at the threshold. @type {Layer} */
function drawCanFail(painter, sketch, result) {
  if (result.kind === "contradiction") return
  const {box, colours} = painter
  const inputs = corners(result.line)
  const level = clamp(painter.pixel(0, sketch.threshold)[1], box.top, box.bottom)
  const failingSide = sketch.fails === "below" ? {...box, top: level} : {...box, bottom: level}
  const stretches = failingStretches(result.line)
  const outlines = stretches.map(([start, end]) => {
    const along = [start, ...inputs.filter((x) => start < x && x < end), end]
    const edge = (/** @type {0 | 1} */ side) => along.map((x) => painter.pixel(x, responsesAt(result.line, x)[side]))
    return [...edge(0), ...edge(1).reverse()]
  })
  painter.shape(outlines, failingStyle(colours), failingSide)
}

/** @type {Layer} */
function drawCones(painter, {points, selected, range, slope, neverFalls, tolerance}) {
  const fall = neverFalls ? 0 : slope
  for (const {x, y, error} of points.length <= CONES_DRAWN ? points : [points[selected]]) {
    const [left, right] = [Math.min(range[0], x), Math.max(range[1], x)]
    const [top, bottom] = [y + tolerance + error, y - tolerance - error]
    const style = {stroke: painter.colours.bound, alpha: 0.55, dash: [2, 3]}
    painter.line([[left, top + fall * (x - left)], [x, top], [right, top + slope * (right - x)]], style)
    painter.line([[left, bottom - slope * (x - left)], [x, bottom], [right, bottom - fall * (right - x)]], style)
  }
}

/** @type {(painter: Painter, name: string, y: number, stroke: string, colour: string, dash: number[]) => void} */
function drawLevel(painter, name, y, stroke, colour, dash) {
  const [left, right] = painter.across
  const shares = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9]
  painter.line([[left, y], [right, y]], {stroke, width: 1.5, dash})
  painter.label(name, shares.map((share) => [left + share * (right - left), y]), 3, {colour})
}

/** @type {Layer} */
function drawThreshold(painter, sketch) {
  drawLevel(painter, "Threshold θ", sketch.threshold, painter.colours.failure, painter.colours.failureText, [6, 4])
}

/** @type {Layer} */
function drawMean(painter, sketch) {
  if (!sketch.service) drawLevel(painter, "Mean m", sketch.mean, painter.colours.mean, painter.colours.mean, [8, 3, 2, 3])
}

/** @type {Layer} */
function drawWorstCase(painter, _, result) {
  if (result.kind === "bound" && result.proved > 0) painter.line(worstResponse(result), worstStyle(painter.colours))
}

/** Each atom's area is in proportion to its weight. @type {Layer} */
function drawWeights(painter, _, result) {
  if (result.kind !== "bound") return
  for (const {x, y, weight, fails} of result.atoms) {
    const radius = Math.max(3, 17 * Math.sqrt(weight))
    const text = `${written(Math.round(1000 * weight) / 10)}% ${fails ? "fail" : "pass"}`
    painter.dots([[x, y]], radius, weightStyle(painter.colours))
    painter.label(text, [[x, y]], radius + 4, {colour: painter.colours.witness, bold: true})
  }
}

/** With their error bars, the ring, and the pairs that contradict each other. @type {Layer} */
export function drawPoints(painter, {points, selected}, result) {
  const {ink, card, failure} = painter.colours
  const places = points.map(({x, y}) => /** @type {Pair} */ ([x, y]))
  const radius = points.length <= CONES_DRAWN ? 6 : 3.5
  if (result.kind === "contradiction") {
    for (const pair of result.pairs) painter.line(pair.map((n) => places[n]), {stroke: failure, width: 3})
    painter.dots([...new Set(result.pairs.flat())].map((n) => places[n]), radius + 8, {fill: failure, alpha: 0.4, stroke: failure})
  }
  const bars = points.filter(({error}) => error > 0).map(({x, y, error}) => painter.pixels([[x, y - error], [x, y + error]]))
  painter.path(bars, {stroke: ink, width: 1.5}, painter.box)
  const ringed = places.slice(selected, selected + 1)
  painter.dots(ringed, radius + 5, {stroke: card, width: 4})
  painter.dots(ringed, radius + 5, {stroke: ink, width: 1.5})
  painter.dots(places, radius, {fill: ink, stroke: card, width: radius / 4})
}

/** Where the ringed point is. @type {Layer} */
function drawReadout(painter, {points, selected}) {
  for (const {x, y} of points.slice(selected, selected + 1)) {
    painter.label(`(${written(x, 5)}, ${written(y, 5)})`, [[x, y]], 15, {colour: painter.colours.ink})
  }
}
