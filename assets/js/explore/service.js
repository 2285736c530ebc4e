// The distribution in service, in a strip under a plot. The runs that can fail are shaded.
import {failingStretches} from "../line.js"
import {textWidth} from "./marks.js"
import {clamp, percent, snapped} from "./numbers.js"
import {cornersOf} from "./painter.js"
import {MEANINGS} from "./terms.js"

/** @import {Pair, Result} from "../line.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Sketch} from "./sketch.js" */

/** Draws the curve with its shading, and gives the pixel of its top. @type {(painter: Painter, sketch: Sketch, result: Result) => Pair | null} */
export function drawDistribution(painter, {service, range}, result) {
  const {strip, colours} = painter
  if (!service || !strip) return null
  const height = strip.bottom - strip.top - 12 * painter.look.scale
  const on = (/** @type {number} */ x) => {
    const density = Math.exp(-(((x - service.mean) / service.sd) ** 2) / 2)
    return /** @type {Pair} */ ([painter.pixel(x, 0)[0], strip.bottom - height * density])
  }
  const samples = Array.from({length: 101}, (_, n) => service.mean + ((n - 50) / 10) * service.sd)
  const curve = (/** @type {Pair} */ [start, end]) => [start, ...samples.filter((x) => start < x && x < end), end].map(on)
  /** @type {(stretch: Pair) => Pair[]} */
  const under = ([start, end]) => [[on(start)[0], strip.bottom], ...curve([start, end]), [on(end)[0], strip.bottom]]
  painter.shape([under(range)], {fill: colours.muted, alpha: 0.14})
  if (result.kind === "bound") painter.shape(failingStretches(result.line).map(under), {fill: colours.failure, alpha: 0.85})
  painter.path([curve(range)], {stroke: colours.muted, width: 1.5})
  painter.text("Runs", [strip.left - 7, (strip.top + strip.bottom) / 2 + 6], {align: "right"})
  painter.notes.push({box: {...strip, left: 0, right: strip.left}, text: MEANINGS.service})
  return on(service.mean)
}

/** The same with a handle, a caption, and a tint that leads up to what can fail. @type {(painter: Painter, sketch: Sketch, result: Result) => void} */
export function drawService(painter, sketch, result) {
  const {strip, box, colours, look: {scale}} = painter
  const {service} = sketch
  if (!service || !strip) return
  if (result.kind === "bound") {
    const level = clamp(painter.pixel(0, sketch.threshold)[1], box.top, box.bottom)
    const columns = failingStretches(result.line).map(([start, end]) =>
      cornersOf({left: painter.pixel(start, 0)[0], right: painter.pixel(end, 0)[0], top: level, bottom: strip.bottom}))
    painter.shape(columns, {fill: colours.failure, alpha: 0.08})
  }
  const top = drawDistribution(painter, sketch, result)
  if (!top) return
  painter.circles([top], 4.5, {fill: colours.card, stroke: colours.muted, width: 2})
  painter.handles.push({at: top, move: (x) => ({...sketch, service: {...service, mean: snapped(x, sketch.range)}})})
  if (result.kind !== "bound") return
  const text = `${percent(result.proved, true)} can fail`
  const fitsLeft = top[0] - strip.left > textWidth(text, 12 * scale, true) + 50 * scale
  const lettering = {colour: colours.failureText, bold: true, halo: colours.card}
  if (fitsLeft) painter.text(text, [strip.left + 6, strip.top + 14 * scale], {...lettering, align: "left"})
  else painter.text(text, [strip.right - 4, strip.top + 14 * scale], {...lettering, align: "right"})
}
