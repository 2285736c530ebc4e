// The seesaw: the response axis as a beam that rests on the mean, with the failing and the passing runs as two weights.
// It shows the worst case. The layers "all_failing" and "short_arm" put it out of balance, for the reader to mend.
import {responsesAt, worstResponse} from "../line.js"
import {clamp, magnitude, rounded, ticks, written} from "../explore/numbers.js"
import {resultOf} from "../explore/sketch.js"

/** @import {Pair, Result} from "../line.js" */
/** @import {Plot} from "../explore/figure.js" */
/** @import {Layer} from "../explore/layers.js" */
/** @import {Painter} from "../explore/painter.js" */
/** @import {Sketch} from "../explore/sketch.js" */
/**
 * @typedef {{failing: number, passing: number, share: number}} Load Two responses, and the share of runs that fail.
 * @typedef {{worst: Load, lowest: number, highest: number}} Room How far out each weight may go.
 */

const LARGEST_RADIUS = 34
// In radians.
const MOST_TILT = 0.24
// As shares of the response axis: a mean this near counts as balanced, and one this far off tilts the beam fully.
const LEVEL = 0.004
const FULL_TILT = 0.12
const EASING_SECONDS = 0.16

/** What was last drawn. It outlasts a change of layers, so that the weights slide to their new places. @type {{load: Load, time: number} | null} */
let shown = null

/** 1 if greater responses are safer, and −1 if lesser ones are. @type {(sketch: Sketch) => number} */
const safeSide = ({fails}) => (fails === "below" ? 1 : -1)

/** @type {(load: Load) => number} */
const meanOf = ({failing, passing, share}) => share * failing + (1 - share) * passing

/** @type {(value: number, ends: Pair) => number} */
const within = (value, ends) => clamp(value, Math.min(...ends), Math.max(...ends))

/** Null where there is nothing to balance. @type {(sketch: Sketch, result: Result) => Room | null} */
function roomOf(sketch, result) {
  const {threshold, view} = sketch
  if (result.kind === "contradiction" || sketch.service) return null
  if (result.kind === "unreachable") {
    return {worst: {failing: threshold, passing: result.nearestMean, share: 0}, lowest: threshold, highest: result.nearestMean}
  }
  const [failing, passing] = [true, false].map((fails) => result.atoms.find((atom) => atom.fails === fails))
  if (!failing) return null
  const lowest = clamp(responsesAt(result.line, failing.x)[safeSide(sketch) > 0 ? 0 : 1], ...view)
  const highest = passing?.y ?? failing.y
  return {worst: {failing: failing.y, passing: highest, share: failing.weight}, lowest, highest}
}

/** Where the weights lie until the reader moves one. @type {(sketch: Sketch, room: Room, layers: string[]) => Load} */
function startingLoad({mean}, {worst}, layers) {
  const out = (/** @type {number} */ share) => mean + share * (worst.passing - mean)
  const isBalanced = layers.includes("balanced")
  if (layers.includes("all_failing")) {
    const passing = out(2 / 3)
    return {...worst, passing, share: isBalanced && passing !== worst.failing ? (passing - mean) / (passing - worst.failing) : 1}
  }
  return layers.includes("short_arm") && !isBalanced ? {...worst, passing: out(1 / 4)} : worst
}

/** A step from the last drawing toward `goal`. @type {(painter: Painter, goal: Load, atOnce: boolean) => Load} */
function eased(painter, goal, atOnce) {
  const [time, from] = [performance.now() / 1000, shown?.load ?? goal]
  const part = 1 - Math.exp(-Math.min(time - (shown?.time ?? 0), 0.05) / EASING_SECONDS)
  const mix = (/** @type {keyof Load} */ key) => from[key] + part * (goal[key] - from[key])
  const height = painter.view[1] - painter.view[0]
  const apart = (Math.abs(goal.failing - from.failing) + Math.abs(goal.passing - from.passing)) / height + Math.abs(goal.share - from.share)
  const isThere = atOnce || painter.look.still || apart < 1e-3
  shown = {load: isThere ? goal : {failing: mix("failing"), passing: mix("passing"), share: mix("share")}, time}
  painter.animated ||= !isThere
  return shown.load
}

/** @type {(share: number) => string} */
const wholePercent = (share) => `${Math.round(100 * share)}%`

/** @type {(painter: Painter) => import("../explore/marks.js").Style} */
const weightStyle = ({colours}) => ({fill: colours.witness, alpha: 0.45, stroke: colours.witness, width: 2})

/** `lean` is how far the weights' mean lies on the safe side of the stated one, as a share of the axis. @type {(painter: Painter, sketch: Sketch, load: Load, lean: number) => void} */
function drawVerdict(painter, sketch, load, lean) {
  const {colours, size, look: {scale}} = painter
  const exponent = magnitude(sketch.view[1] - sketch.view[0]) - 2
  const [short, spare] = safeSide(sketch) > 0 ? ["less", "more"] : ["more", "less"]
  const [own, stated] = [rounded(meanOf(load), exponent), sketch.mean].map((mean) => written(mean, 4))
  let [verdict, reason, colour] = ["Balanced", `These runs have the mean ${stated}.`, colours.mean]
  if (lean < -LEVEL) [verdict, reason, colour] = ["It tips: ruled out", `These runs have the mean ${own}, ${short} than ${stated}.`, colours.failureText]
  if (lean > LEVEL) [verdict, reason, colour] = ["Allowed, but more could fail", `These runs have the mean ${own}, ${spare} than ${stated}.`, colours.ink]
  painter.text(verdict, [size[0] / 2, 26 * scale], {size: 18, bold: true, colour})
  painter.text(reason, [size[0] / 2, 50 * scale], {size: 13, colour: colours.ink})
}

/** @type {(painter: Painter, sketch: Sketch, room: Room, load: Load, lean: number, change: (part: Partial<Load>) => void) => void} */
function drawBeam(painter, sketch, room, load, lean, change) {
  const {colours, size, look: {scale}} = painter
  const {view, mean, threshold} = sketch
  const perUnit = (safeSide(sketch) * (size[0] - 56 * scale)) / (view[1] - view[0])
  const pivot = [size[0] / 2 + (mean - (view[0] + view[1]) / 2) * perUnit, 0.5 * size[1]]
  const tilt = MOST_TILT * clamp(Math.abs(lean) <= LEVEL ? 0 : lean / FULL_TILT, -1, 1)
  /** The pixel that is `up` from the beam at a response. @type {(response: number, up?: number) => Pair} */
  const on = (response, up = 0) => {
    const along = (response - mean) * perUnit
    return [pivot[0] + along * Math.cos(tilt) + up * scale * Math.sin(tilt), pivot[1] + along * Math.sin(tilt) - up * scale * Math.cos(tilt)]
  }
  /** @type {(from: number, to: number, fill: string) => void} */
  const plank = (from, to, fill) => painter.shape([[on(from), on(to), on(to, 9), on(from, 9)]], {fill})

  const foot = pivot[1] + 70 * scale
  painter.shape([[[pivot[0], pivot[1]], [pivot[0] + 20 * scale, foot], [pivot[0] - 20 * scale, foot]]], {fill: colours.mean})
  painter.text(`Mean ${written(mean, 4)}`, [pivot[0], foot + 13 * scale], {size: 13, bold: true, colour: colours.mean})
  plank(...view, colours.edge)
  plank(room.lowest, threshold, colours.failure)
  plank(threshold, room.highest, colours.feasible)
  for (const tick of ticks(view, 6)) {
    painter.path([[on(tick), on(tick, -5)]], {stroke: colours.muted})
    if (Math.abs((tick - mean) * perUnit) > 18 * scale) painter.text(written(tick), on(tick, -15))
  }
  painter.path([[on(room.highest, 9), on(room.highest, -30)]], {stroke: colours.bound, width: 2})
  const isClearOfPivot = Math.abs((room.highest - mean) * perUnit) > 48 * scale
  if (isClearOfPivot) painter.text("cones end", on(room.highest, -40), {colour: colours.bound})
  if (Math.abs((threshold - mean) * perUnit) > 70 * scale) painter.text(sketch.labels.y, on(threshold, -40))

  /** @type {["failing" | "passing", number, string, Pair][]} */
  const weights = [["failing", load.share, "fail", [room.lowest, threshold]], ["passing", 1 - load.share, "pass", [threshold, room.highest]]]
  for (const [which, share, outcome, ends] of weights) {
    const radius = Math.max(3, LARGEST_RADIUS * Math.sqrt(share))
    const [x, y] = on(load[which], 9 + radius)
    painter.circles([[x, y]], radius, weightStyle(painter))
    painter.text(`${wholePercent(share)} ${outcome}`, [x, y - (radius + 12) * scale], {size: 13, bold: true, colour: colours.witness, halo: colours.card})
    // A handle is smaller than a heavy weight, so a weight has several.
    for (const [right, down] of [[0, 0], [-18, 0], [18, 0], [0, -18], [0, 18]]) {
      const responseAt = (/** @type {number} */ pixel) => mean + (pixel - right * scale - pivot[0]) / perUnit
      painter.handles.push({
        at: [x + right * scale, y + down * scale],
        move: (...place) => change({[which]: within(responseAt(painter.pixel(...place)[0]), ends)}),
      })
    }
  }
}

/** @type {(painter: Painter, load: Load, change: (part: Partial<Load>) => void) => void} */
function drawShareSlider(painter, {share}, change) {
  const {colours, size, look: {scale}} = painter
  const [left, right, level] = [0.18 * size[0], 0.82 * size[0], 0.5 * size[1] + 160 * scale]
  /** @type {Pair} */
  const knob = [left + share * (right - left), level]
  painter.text(`Runs that fail: ${wholePercent(share)}`, [size[0] / 2, level - 26 * scale], {size: 13, colour: colours.ink})
  painter.path([[[left, level], [right, level]]], {stroke: colours.line, width: 7})
  painter.path([[[left, level], knob]], {stroke: colours.witness, width: 7})
  painter.circles([knob], 10, {fill: colours.witness, stroke: colours.card, width: 2})
  painter.handles.push({at: knob, move: (...place) => change({share: clamp((painter.pixel(...place)[0] - left) / (right - left), 0, 1)})})
}

/** It sends the window "louq-balanced" when the reader lets go of a seesaw that no longer tips to failure. @type {() => Plot} */
export const seesawPlot = () => ({
  title: () => "The seesaw",
  meaning: () => "The beam is the response axis, and rests on the mean. Drag a weight along it.",
  key: () => ({entries: []}),
  showsPoints: () => false,
  clicked: ({sketch}) => sketch,

  draw(painter, {sketch, layers, moving, memory}) {
    const room = roomOf(sketch, resultOf(sketch))
    if (!room) {
      shown = null
      return painter.text("There is nothing to balance.", [painter.size[0] / 2, painter.size[1] / 2], {size: 14})
    }
    // The reader's own load lasts until the problem changes.
    const problem = JSON.stringify([room, sketch.mean])
    const own = memory.seesaw?.problem === problem ? memory.seesaw : null
    const load = eased(painter, own?.load ?? startingLoad(sketch, room, layers), moving)
    const change = (/** @type {Partial<Load>} */ part) => {
      memory.seesaw = {problem, load: {...load, ...part}, isTold: false}
    }
    const lean = (safeSide(sketch) * (meanOf(load) - sketch.mean)) / (sketch.view[1] - sketch.view[0])
    drawVerdict(painter, sketch, load, lean)
    drawBeam(painter, sketch, room, load, lean, change)
    if (!layers.includes("short_arm") || layers.includes("balanced")) drawShareSlider(painter, load, change)
    if (own && !own.isTold && !moving && lean >= -LEVEL) {
      own.isTold = true
      window.dispatchEvent(new Event("louq-balanced"))
    }
    // The cones were drawn first, with the load as it was.
    painter.animated ||= memory.drawnLoad !== JSON.stringify(load)
    memory.drawnLoad = JSON.stringify(load)
  },
})

/** The seesaw's weights among the cones, each at an input that allows its response. @type {Layer} */
export function drawSeesawWeights(painter, sketch, result) {
  if (!shown || result.kind !== "bound") return
  const {failing, passing, share} = shown.load
  const [low, high] = [true, false].map((fails) => result.atoms.find((atom) => atom.fails === fails))
  if (!low) return
  /** @type {[Pair, number, string][]} */
  const weights = [[[low.x, failing], share, "fail"]]
  if (high) weights.push([[inputFor(passing, worstResponse(result), high.x), passing], 1 - share, "pass"])
  for (const [place, weight, outcome] of weights) {
    const radius = Math.max(3, 17 * Math.sqrt(weight))
    painter.dots([place], radius, weightStyle(painter))
    painter.label(`${wholePercent(weight)} ${outcome}`, [place], radius + 4, {colour: painter.colours.witness, bold: true})
  }
}

/** The input nearest to `near` at which the curve has that response. @type {(response: number, curve: Pair[], near: number) => number} */
function inputFor(response, curve, near) {
  const crossings = curve.slice(1).flatMap(([x, y], n) => {
    const share = (response - y) / (curve[n][1] - y)
    return share >= 0 && share <= 1 ? [x + share * (curve[n][0] - x)] : []
  })
  return crossings.sort((a, b) => Math.abs(a - near) - Math.abs(b - near))[0] ?? near
}
