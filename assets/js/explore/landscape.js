// The second figure: P̂ for every position of the ringed point, flat or as a surface.
import {hasClosedForm, solve} from "../line.js"
import {drawAxes} from "./axes.js"
import {borderStyle, drawCases, misprintStyle} from "./cases.js"
import {drawPoints} from "./layers.js"
import {ramp} from "./look.js"
import {probabilityUp, snapped} from "./numbers.js"
import {drawDistribution} from "./service.js"
import {BANDS, bandOf, ShadedMap, topOfBar} from "./shading.js"
import {added, moved, resultOf} from "./sketch.js"
import {Surface, wallColour} from "./surface.js"
import {MEANINGS} from "./terms.js"

/** @import {Result} from "../line.js" */
/** @import {KeyEntry} from "./axes.js" */
/** @import {Plot} from "./figure.js" */
/** @import {Look} from "./look.js" */
/** @import {Sketch} from "./sketch.js" */

/** For a bound of 0, and then for each band. @type {(look: Look) => string[]} */
function palette({dark}) {
  if (dark) return ["#323b4d", ...ramp(["#2c4785", "#2a6aa6", "#35a0bd", "#8ed2bf", "#eef6c3"], BANDS)]
  return ["#f8f3cd", ...ramp(["#d8eeba", "#9ad6bb", "#47b1c4", "#2380b8", "#24479a"], BANDS)]
}

/** @type {WeakMap<Sketch, Result>} */
const withoutRinged = new WeakMap()

/** The result from the other points. The ringed one can only lower its bound. @type {(sketch: Sketch) => Result} */
function others(sketch) {
  const result = withoutRinged.get(sketch) ?? solve({...sketch, points: sketch.points.filter((_, n) => n !== sketch.selected)})
  withoutRinged.set(sketch, result)
  return result
}

/** @type {(sketch: Sketch) => number} */
function topFor(sketch) {
  const result = others(sketch)
  return topOfBar(result.kind === "bound" ? result.proved : 1)
}

/** @type {(sketch: Sketch, x: number, y: number) => Sketch} */
function withRingedAt(sketch, x, y) {
  const [input, response] = [snapped(x, sketch.range), snapped(y, sketch.view)]
  return sketch.points.length > 0 ? moved(sketch, sketch.selected, input, response) : added(sketch, input, response)
}

/** @type {() => Plot} */
export function landscapePlot() {
  const [map, surface] = [new ShadedMap(), new Surface()]
  return {
    title: ({sketch}) => (sketch.points.length > 0 ? "P̂ if the ringed point moved" : "P̂ after a first point"),
    meaning: ({sketch}) => (sketch.surface ? MEANINGS.surface : MEANINGS.landscape),

    key({sketch, look}) {
      const {colours} = look
      const [zero, ...bands] = palette(look)
      /** @type {KeyEntry[]} */
      const entries = [
        {name: "Zero", meaning: "With the point here, no run can fail.", swatch: "area", style: {fill: zero, stroke: colours.edge}},
        {name: "Impossible", meaning: MEANINGS.impossible, swatch: "area", style: {stroke: colours.edge}},
      ]
      if (sketch.surface) entries.push({name: "Cliff", meaning: MEANINGS.surface, swatch: "area", style: {fill: wallColour(look)}})
      else if (hasClosedForm(sketch) && sketch.misprint) {
        entries.push({name: "Misprint", meaning: MEANINGS.paper, swatch: "area", style: misprintStyle(colours)})
      } else if (hasClosedForm(sketch)) {
        entries.push({name: "Cases a–e", meaning: MEANINGS.cases, swatch: "line", style: borderStyle(colours)})
      }
      return {entries, bar: {title: "Risk at most (P̂)", meaning: MEANINGS.bound, colours: bands, top: topFor(sketch)}}
    },

    draw(painter, {sketch, look, moving}) {
      const [rest, top] = [others(sketch), topFor(sketch)]
      const shading = rest.kind === "bound" ? {
        line: rest.line,
        error: sketch.points[sketch.selected]?.error ?? 0,
        shadeOf: (/** @type {number} */ probability) => (Number.isNaN(probability) ? BANDS + 1 : bandOf(probability, top)),
        colours: [...palette(look), look.colours.card],
        contour: look.colours.card,
      } : null
      if (sketch.surface) return surface.draw(painter, sketch, shading, top, moving)
      if (shading) map.draw(painter, shading, moving)
      else painter.label("No place for it mends the contradiction.", [painter.place(painter.size[0] / 2, painter.box.top + 30)], 0)
      drawAxes(painter, sketch, false)
      drawDistribution(painter, sketch, resultOf(sketch))
      if (hasClosedForm(sketch) && sketch.slope > 0) drawCases(painter, sketch)
      drawPoints(painter, sketch, resultOf(sketch))
    },

    showsPoints: ({sketch}) => !sketch.surface,
    turn: (right, down) => surface.turn(right, down),
    clicked: ({sketch}, x, y) => withRingedAt(sketch, x, y),

    describe({sketch}, x, y) {
      const result = resultOf(withRingedAt(sketch, x, y))
      if (result.kind === "bound") return `With the point here, P̂ is ${probabilityUp(result.proved)}.`
      return result.kind === "unreachable" ? "With the point here, the mean is out of reach." : "The point cannot be here."
    },
  }
}
