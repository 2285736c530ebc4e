// What the two maps share: a colour for every place where one more point could lie.
import {responsesAt, withOneMore} from "../line.js"
import {clamp, roundStep, tidy} from "./numbers.js"
import {findRuns, packed, Raster} from "./raster.js"

/** @import {Line, Pair} from "../line.js" */
/** @import {Painter} from "./painter.js" */
/**
 * @typedef {object} Shading
 * @property {Line} line The points that stay.
 * @property {number} error That of the point to come.
 * @property {(probability: number) => number} shadeOf The position in `colours` for P̂ with that point.
 * @property {string[]} colours
 * @property {string} contour The colour of the lines between shades.
 * @property {{shade: number, colour: string}} [striped]
 */

export const BANDS = 10
// A smaller difference in P̂ is rounding.
export const LEAST_CHANGE = 1e-9
// In CSS pixels. A sliver that is thinner, and has one shade on both sides, may be missed.
const SAMPLE_STEP = 8
// The work of a sample grows with the cones that show in the ceiling. So many are afforded at full resolution.
const CONES_WHILE_MOVING = 24
const CONES_AT_REST = 400

/** The top of a colour bar that holds `probability`. @type {(probability: number) => number} */
export function topOfBar(probability) {
  if (probability > 0.1) return tidy(Math.ceil(10 * probability - LEAST_CHANGE) / 10)
  return probability > LEAST_CHANGE ? roundStep(probability) : 0.1
}

/** From 1 to BANDS, or 0 for nothing. @type {(value: number, top: number) => number} */
export const bandOf = (value, top) => (value < LEAST_CHANGE ? 0 : Math.min(Math.ceil(((value - LEAST_CHANGE) / top) * BANDS), BANDS))

/** How many columns of pixels must share their samples. @type {(line: Line, moving: boolean) => number} */
export const coarseness = (line, moving) => Math.ceil((line.ceiling.sites.length + 1) / (moving ? CONES_WHILE_MOVING : CONES_AT_REST))

/** Where a point with this `error` may lie over `x`. @type {(line: Line, x: number, error: number) => Pair} */
export function roomAt(line, x, error) {
  const [least, greatest] = responsesAt(line, x)
  return [least - error, greatest + error]
}

/** All that the colours depend on, for telling whether a picture can be kept. @type {(shading: Shading) => unknown[]} */
export function keyOf({line, error, colours}) {
  const {points, range, slope, neverFalls, tolerance, threshold, fails, mean, service} = line.frame.problem
  return [points, range, slope, neverFalls, tolerance, threshold, fails, mean, service, error, colours, devicePixelRatio]
}

/** A map, which is redrawn only when something that it depends on has changed. */
export class ShadedMap {
  raster = new Raster()
  drawnFor = ""

  /** @type {(painter: Painter, shading: Shading, moving: boolean) => void} */
  draw(painter, shading, moving) {
    const stride = coarseness(shading.line, moving)
    const wanted = JSON.stringify([keyOf(shading), painter.box, painter.across, painter.view, stride])
    if (wanted !== this.drawnFor) this.fill(painter, shading, stride)
    this.drawnFor = wanted
    painter.marks.push({kind: "image", image: this.raster.canvas, box: painter.box})
  }

  /** @type {(painter: Painter, shading: Shading, stride: number) => void} */
  fill({box, across, view, colours}, {line, error, shadeOf, striped, ...shading}, stride) {
    const {raster} = this
    const ratio = devicePixelRatio
    const [width, height] = [box.right - box.left, box.bottom - box.top].map((length) => Math.max(1, Math.round(length * ratio)))
    const [blank, contour, stripe] = [colours.card, shading.contour, striped?.colour ?? colours.card].map(packed)
    const palette = shading.colours.map(packed)
    const [low, high] = line.frame.problem.range
    const [perColumn, perRow] = [(across[1] - across[0]) / width, (view[1] - view[0]) / height]
    const [firstColumn, lastColumn] = [low, high].map((x) => Math.round((x - across[0]) / perColumn))
    const period = Math.round(6 * ratio)
    raster.clear(width, height, blank)

    for (let left = firstColumn; left < lastColumn; left += stride) {
      const right = Math.min(left + stride, lastColumn)
      const x = clamp(across[0] + ((left + right) / 2) * perColumn, low, high)
      // Just inside the envelopes, since a point exactly on one can be a case of its own.
      const [least, greatest] = roomAt(line, x, error)
      const top = Math.max((view[1] - greatest) / perRow + 0.01, 0)
      const bottom = Math.min((view[1] - least) / perRow - 0.01, height)
      if (top >= bottom) continue
      const shadeAt = (/** @type {number} */ row) => shadeOf(withOneMore(line, x, view[1] - row * perRow, error))
      findRuns(top, bottom, SAMPLE_STEP * ratio, shadeAt, (from, to, shade) => {
        for (let column = left; column < right; column++) {
          raster.run(column, from, to, palette[shade])
          if (from > top) raster.stroke(column, from, contour, 0.4)
          if (shade === striped?.shade) {
            const first = Math.ceil((from + column) / period) * period - column
            for (let row = first; row < to; row += period) raster.blend(column, row, stripe, 1)
          }
          if (to === bottom) raster.run(column, to, to, blank)
        }
      })
    }
    raster.finish()
  }
}
