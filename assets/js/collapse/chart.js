// Axes over the generations, and lines on them.
import {figure, roundTicks, stroke, tag, words} from "./svg.js"

// A line is thinned to about this many points, which is more than a chart has pixels.
const MOST_POINTS = 500

// `room` is the inside of the axes. `ticks` are heights, or pairs of a height and its label.
export function chart(room, stage, {span, low, high, ticks, numbered}) {
  const {colours, font} = stage
  const x = (generation) => room.left + generation / span * (room.right - room.left)
  const y = (value) => room.bottom - (value - low) / (high - low || 1) * (room.bottom - room.top)
  const levels = ticks.map((tick) => Array.isArray(tick) ? tick : [tick, figure(tick)]).map(([value, label]) => {
    return stroke([[room.left, y(value)], [room.right, y(value)]], colours.line, 1) + words(label, room.left - 5, y(value), colours.muted, "end")
  })
  const generations = roundTicks(0, span, Math.max(2, (room.right - room.left) / (4 * font)))
  const numbers = generations.map((generation) => words(generation, x(generation), room.bottom + 0.9 * font, colours.muted, "middle"))
  const name = words("Generation", (room.left + room.right) / 2, room.bottom + 2.1 * font, colours.muted, "middle")
  const corner = stroke([[room.left, room.top], [room.left, room.bottom], [room.right, room.bottom]], colours.edge, 1)
  return {
    x,
    y,
    axes: tag("g", {"font-size": 0.92 * font}, [...levels, corner, ...numbered ? [...numbers, name] : []].join("")),
    // The points of `height(step)` up to generation `last`.
    points(steps, last, height) {
      const stride = Math.ceil(span / MOST_POINTS), end = Math.min(last, steps.length - 1), points = []
      for (let n = 0; n < end; n += stride) points.push([x(n), y(height(steps[n]))])
      return end < 0 ? [] : [...points, [x(end), y(height(steps[end]))]]
    },
  }
}

// The colour and dash of each run's line, newest first.
export function runStyle(order, {colours}) {
  return [[colours.witness, {}], [colours.proposal, {"stroke-dasharray": "6 3"}], [colours.muted, {"stroke-dasharray": "2 3"}]][order]
}

export function keyEntry(name, x, y, [colour, dash], stage) {
  const length = 1.4 * stage.font
  return stroke([[x, y], [x + length, y]], colour, 2 * stage.stroke, dash) + words(name, x + length + 4, y, stage.colours.muted, "start", {"font-size": 0.92 * stage.font})
}
