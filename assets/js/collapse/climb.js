// The risk that each search has found, climbing towards the proved bound.
import {chart, keyEntry, runStyle} from "./chart.js"
import {figure, roundTicks, shortened, stroke, tag, textWidth, words} from "./svg.js"

// `runs` hold their names and steps, newest first. The newest is drawn up to generation `now`.
export function drawClimb(room, stage, runs, now, span) {
  const {colours, font, proved} = stage, step = runs[0]?.steps[now]
  const ticks = roundTicks(0, proved || 1, 5)
  const keyHeight = runs.length > 1 ? 1.25 * font * runs.length + 4 : 0
  const inside = {
    left: room.left + 6 + Math.max(...ticks.map((tick) => textWidth(figure(tick), stage))),
    right: room.right - font,
    top: room.top + 1.7 * font,
    bottom: room.bottom - 2.8 * font - keyHeight,
  }
  const roof = 2.8 * font, high = (proved || 1) / (1 - roof / (inside.bottom - inside.top))
  const plot = chart(inside, stage, {span, low: 0, high, ticks, numbered: true})
  const middle = (inside.left + inside.right) / 2, level = plot.y(proved), bold = {"font-weight": 700}
  const ceiling = [
    tag("rect", {x: inside.left, y: inside.top, width: inside.right - inside.left, height: level - inside.top, fill: colours.bound, opacity: 0.14}),
    stroke([[inside.left, level], [inside.right, level]], colours.bound, 2 * stage.stroke),
    words(`Proved: ${stage.ceiling}`, middle, inside.top + 0.8 * font, colours.bound, "middle", bold),
    words("none can go higher", middle, inside.top + 1.9 * font, colours.bound, "middle", {"font-size": 0.92 * font}),
  ]
  const lines = runs.map(({steps}, order) => {
    const [colour, dash] = runStyle(order, stage)
    return stroke(plot.points(steps, order == 0 ? now : Infinity, ({best}) => best), colour, 2.2 * stage.stroke, dash)
  })
  const head = step ? tag("circle", {cx: plot.x(now), cy: plot.y(step.best), r: 3 + 1.5 * stage.stroke, fill: colours.witness, stroke: colours.card}) : ""
  const title = words(step ? `Risk found: ${step.found}` : "Risk found", middle, room.top + 0.7 * font, step ? colours.witness : colours.muted, "middle", bold)
  const key = runs.length < 2 ? [] : runs.map(({name}, order) => {
    const y = room.bottom - keyHeight + (order + 0.7) * 1.25 * font
    return keyEntry(shortened(name, room.right - room.left, stage), room.left + font, y, runStyle(order, stage), stage)
  })
  return [plot.axes, ...ceiling, ...lines.reverse(), head, title, ...key].join("")
}
