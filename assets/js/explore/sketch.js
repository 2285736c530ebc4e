// What Explore draws, and the edits to it. Each edit gives a new sketch. louq_app/present/sketch.py is its Python side.
import {responsesAt, solve} from "../line.js"
import {BadInput, clamp, magnitude, roundedOutward, snapped} from "./numbers.js"

/** @import {Observation, Pair, Problem, Result} from "../line.js" */
/**
 * @typedef {Observation & {name: string}} Point
 * @typedef {object} Presentation
 * @property {Point[]} points
 * @property {number} selected The ringed point.
 * @property {Pair} view The response axis. It holds still during a drag, and only grows after one.
 * @property {{x: string, y: string, response: string, unit: string}} labels The axes, and the response in a sentence.
 * @property {boolean} surface
 * @property {boolean} misprint
 * @typedef {Omit<Problem, "points"> & Presentation} Sketch
 */

const MOST_POINTS = 2000
// An axis that must grow takes this share of its length as room to spare.
const ROOM = 1 / 8
// The nudges that cross each axis. On the default axes, one is 0.01 either way.
const NUDGES_ACROSS = 100
const NUDGES_UP = 150

/** @type {WeakMap<Sketch, Result>} */
const results = new WeakMap()

/** @type {(sketch: Sketch) => Result} */
export function resultOf(sketch) {
  const result = results.get(sketch) ?? solve(sketch)
  results.set(sketch, result)
  return result
}

/** The error that an added point gets. @type {(sketch: Sketch) => number} */
export const newError = (sketch) => Math.max(0, ...sketch.points.map((point) => point.error))

/** @type {(sketch: Sketch, index: number, x: number, y: number) => Sketch} */
export function moved(sketch, index, x, y) {
  return {...sketch, selected: index, points: sketch.points.map((point, n) => (n === index ? {...point, x, y} : point))}
}

/** @type {(sketch: Sketch, x: number, y: number) => Sketch} */
export function added(sketch, x, y) {
  const {points} = sketch
  if (points.length >= MOST_POINTS) throw new BadInput("Explore takes up to 2,000 points. The Study page takes more.")
  const names = new Set(points.map((point) => point.name))
  let number = points.length + 1
  while (names.has(String(number))) number++
  return {...sketch, selected: points.length, points: [...points, {x, y, error: newError(sketch), name: String(number)}]}
}

/** @type {(sketch: Sketch, index: number) => Sketch} */
export function without(sketch, index) {
  if (sketch.points.length === 0) return sketch
  return {...sketch, selected: Math.max(0, index - 1), points: sketch.points.filter((_, n) => n !== index)}
}

/** Moves the ringed point along one axis. Its other coordinate keeps all its digits. @type {(sketch: Sketch, right: number, up: number) => Sketch} */
export function nudged(sketch, right, up) {
  const {points, selected, range, view} = sketch
  if (points.length === 0) return sketch
  const {x, y} = points[selected]
  if (right) return moved(sketch, selected, snapped(x + (right * (range[1] - range[0])) / NUDGES_ACROSS, range), y)
  return moved(sketch, selected, x, snapped(y + (up * (view[1] - view[0])) / NUDGES_UP, view))
}

/** The middle of the longest stretch with no point, and of the possible responses there. @type {(sketch: Sketch) => Pair} */
export function roomiest(sketch) {
  const {range, view} = sketch
  const ends = [...range, ...sketch.points.map((point) => clamp(point.x, ...range))].sort((a, b) => a - b)
  const lengths = ends.slice(1).map((end, n) => end - ends[n])
  const longest = lengths.indexOf(Math.max(...lengths))
  const x = snapped(ends[longest] + lengths[longest] / 2, range)
  const result = resultOf(sketch)
  const [low, high] = result.kind === "contradiction" ? view : responsesAt(result.line, x)
  return [x, snapped((clamp(low, ...view) + clamp(high, ...view)) / 2, view)]
}

/** With the view grown, if need be, to hold the points, the threshold, the mean and the worst case. @type {(sketch: Sketch) => Sketch} */
export function fitted(sketch) {
  const result = resultOf(sketch)
  const atoms = result.kind === "bound" ? result.atoms : []
  const levels = [...sketch.points, ...atoms].map(({y}) => y).concat(sketch.threshold, sketch.service ? [] : sketch.mean)
  const [bottom, top] = sketch.view
  const [least, greatest] = [Math.min(...levels), Math.max(...levels)]
  const length = Math.max(top, greatest) - Math.min(bottom, least)
  const [tooLow, tooHigh] = [bottom - least > 1e-9 * length, greatest - top > 1e-9 * length]
  if (!tooLow && !tooHigh) return sketch
  const exponent = magnitude(length / 5)
  const low = tooLow ? roundedOutward(least - ROOM * length, exponent, false) : bottom
  const high = tooHigh ? roundedOutward(greatest + ROOM * length, exponent, true) : top
  return {...sketch, view: [low, high]}
}

/** A `share` of the way from one sketch to another. What cannot move is the other's at once. @type {(from: Sketch, to: Sketch, share: number) => Sketch} */
export function between(from, to, share) {
  const mix = (/** @type {number} */ start, /** @type {number} */ end) => start + share * (end - start)
  const points = to.points.map((point, n) => {
    const start = from.points[n] ?? point
    return {...point, x: mix(start.x, point.x), y: mix(start.y, point.y)}
  })
  const start = from.service ?? to.service
  return {
    ...to,
    points,
    view: [mix(from.view[0], to.view[0]), mix(from.view[1], to.view[1])],
    slope: mix(from.slope, to.slope),
    mean: mix(from.mean, to.mean),
    threshold: mix(from.threshold, to.threshold),
    tolerance: mix(from.tolerance, to.tolerance),
    service: start && to.service && {mean: mix(start.mean, to.service.mean), sd: mix(start.sd, to.service.sd)},
  }
}

/** Whether two sketches differ in no more than the selection and the view, which leaves nothing to undo. @type {(first: Sketch, second: Sketch) => boolean} */
export function sameButForLooking(first, second) {
  return JSON.stringify({...first, selected: 0, view: 0}) === JSON.stringify({...second, selected: 0, view: 0})
}
