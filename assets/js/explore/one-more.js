// The third figure: what one more point would do to P̂.
import {forcedResponses, withOneMore} from "../line.js"
import {drawAxes} from "./axes.js"
import {drawPoints} from "./layers.js"
import {ramp} from "./look.js"
import {magnitude, probabilityUp, rounded, snapped} from "./numbers.js"
import {drawDistribution} from "./service.js"
import {BANDS, bandOf, coarseness, LEAST_CHANGE, roomAt, ShadedMap, topOfBar} from "./shading.js"
import {added, newError, resultOf} from "./sketch.js"
import {MEANINGS} from "./terms.js"

/** @import {Bound, Pair} from "../line.js" */
/** @import {KeyEntry} from "./axes.js" */
/** @import {Plot} from "./figure.js" */
/** @import {Look} from "./look.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Sketch} from "./sketch.js" */

const REFUTES = BANDS + 1
// As shares of the response axis: a click this near a line is on it, and a line this near an area is part of it.
const NEAR_LINE = 0.012
const NEAR_AREA = 0.001

/** For a non-binding point, for each band, and for a point that refutes the mean. @type {(look: Look) => string[]} */
function palette({dark}) {
  if (dark) return ["#566070", ...ramp(["#4a3d1c", "#b07d14", "#ffdc7a"], BANDS), "#1b4a40"]
  return ["#b9c0cb", ...ramp(["#fdeec6", "#f0a92b", "#8a4a00"], BANDS), "#c4ebdd"]
}

/**
 * For each line that a worst case may be forced along: its response at `x` if a point there is non-binding though its
 * neighbours are not, and else NaN.
 * @type {(sketch: Sketch, bound: Bound, x: number) => number[]}
 */
function thinResponses(sketch, {line, proved}, x) {
  if (sketch.service || proved === 0) return []
  const [least, greatest] = roomAt(line, x, 0)
  const step = NEAR_AREA * (sketch.view[1] - sketch.view[0])
  const isNonBinding = (/** @type {number} */ y) =>
    least - step / 1e6 <= y && y <= greatest + step / 1e6 && withOneMore(line, x, y, 0) > proved - LEAST_CHANGE
  return forcedResponses(line, x).map((y) => (isNonBinding(y) && !isNonBinding(y - step) && !isNonBinding(y + step) ? y : NaN))
}

/** A tolerance or an error gives such lines width, and the map then shows them. @type {(sketch: Sketch) => boolean} */
const hasThinLines = (sketch) => sketch.tolerance === 0 && newError(sketch) === 0

/** @type {(painter: Painter, sketch: Sketch, bound: Bound, moving: boolean) => void} */
function drawThinLines(painter, sketch, bound, moving) {
  const [low, high] = sketch.range
  const count = Math.ceil((painter.box.right - painter.box.left) / coarseness(bound.line, moving))
  /** @type {Pair[][]} */
  const lines = []
  /** @type {(Pair[] | null)[]} */
  const growing = []
  for (let sample = 0; sample <= count; sample++) {
    const x = low + ((high - low) * sample) / count
    for (const [n, y] of thinResponses(sketch, bound, x).entries()) {
      if (!Number.isFinite(y)) growing[n] = null
      else if (growing[n]) growing[n].push(painter.pixel(x, y))
      else {
        growing[n] = [painter.pixel(x, y)]
        lines.push(growing[n])
      }
    }
  }
  painter.path(lines, {stroke: painter.look.dark ? "#8792a3" : "#8b94a1", width: 3}, painter.box)
}

/** A click near a thin line means a point exactly on it. @type {(sketch: Sketch, x: number, y: number) => Sketch} */
function withPointAt(sketch, x, y) {
  const [input, height] = [snapped(x, sketch.range), sketch.view[1] - sketch.view[0]]
  const result = resultOf(sketch)
  const lines = result.kind === "bound" && hasThinLines(sketch) ? thinResponses(sketch, result, input) : []
  const near = lines.find((response) => Math.abs(response - y) <= NEAR_LINE * height)
  const onLine = near === undefined ? null : added(sketch, input, rounded(near, magnitude(height) - 11))
  return onLine && resultOf(onLine).kind === "bound" ? onLine : added(sketch, input, snapped(y, sketch.view))
}

/** @type {() => Plot} */
export function oneMorePlot() {
  const map = new ShadedMap()
  return {
    title: () => "If we had one more point",
    meaning: () => MEANINGS.oneMore,

    key({sketch, look}) {
      const [result, colours, {edge, mean}] = [resultOf(sketch), palette(look), look.colours]
      /** @type {KeyEntry[]} */
      const entries = [
        {name: "Non-binding", meaning: MEANINGS.nonBinding, swatch: "area", style: {fill: colours[0]}},
        {name: "Impossible", meaning: MEANINGS.impossible, swatch: "area", style: {stroke: edge}},
      ]
      if (!sketch.service) {
        entries.push({name: "Refutes m", meaning: MEANINGS.refutes, swatch: "area", style: {fill: colours[REFUTES], hatch: mean}})
      }
      const top = topOfBar(result.kind === "bound" ? result.proved : 1)
      return {entries, bar: {title: "Binding: P̂ falls by", meaning: MEANINGS.binding, colours: colours.slice(1, REFUTES), top}}
    },

    draw(painter, {sketch, look, moving}) {
      const result = resultOf(sketch)
      if (result.kind === "bound") {
        const top = topOfBar(result.proved)
        map.draw(painter, {
          line: result.line,
          error: newError(sketch),
          shadeOf: (probability) => (Number.isNaN(probability) ? REFUTES : bandOf(result.proved - probability, top)),
          colours: palette(look),
          contour: look.colours.card,
          striped: {shade: REFUTES, colour: look.colours.mean},
        }, moving)
        if (hasThinLines(sketch)) drawThinLines(painter, sketch, result, moving)
      } else painter.label("Mend the contradiction first.", [painter.place(painter.size[0] / 2, painter.box.top + 30)], 0)
      drawAxes(painter, sketch, false)
      drawDistribution(painter, sketch, result)
      drawPoints(painter, sketch, result)
    },

    showsPoints: () => true,
    clicked: ({sketch}, x, y) => withPointAt(sketch, x, y),

    describe({sketch}, x, y) {
      const [before, after] = [resultOf(sketch), resultOf(withPointAt(sketch, x, y))]
      if (before.kind !== "bound") return ""
      if (after.kind === "contradiction") return "A point here is impossible."
      if (after.kind === "unreachable") return "A point here refutes the mean."
      if (after.proved > before.proved - LEAST_CHANGE) return `A point here is non-binding: P̂ stays ${probabilityUp(before.proved)}.`
      return `A point here is binding: P̂ falls to ${probabilityUp(after.proved)}.`
    },
  }
}
