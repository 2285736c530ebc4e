// The paper's traces, one kind at a time, so that each chart is large enough to read.
import {chart, keyEntry, runStyle} from "./chart.js"
import {figure, roundTicks, shortened, stroke, textWidth, words} from "./svg.js"

export const TRACES = {positions: "Positions", weights: "Weights", progress: "Progress"}
// The foot of the logarithmic axis, which has no place for a distance of 0.
const LEAST_POWER = -9
const POWERS = [[0, "1"], [-3, "10⁻³"], [-6, "10⁻⁶"], [-9, "10⁻⁹"]]
const MOST_ROWS = 3
// Weights end at a collapse, with one of these notes. After it they only wander, or swap as a weightless value does.
const MET = ["The values met,", "so their weights", "change nothing."]
const ONE_HAS_ALL = ["One value", "keeps all", "the weight."]

const atomStyles = ({colours}) => [[colours.witness, {}], [colours.ink, {"stroke-dasharray": "4 2"}]]

// A panel has a title, a range with its ticks, and lines: each some steps, a height for a step, and a style.
function atomPanels(kind, stage, steps, last) {
  return stage.inputs.map((input, axis) => {
    const [low, high] = kind == "positions" ? input.range : [0, 1], pad = 0.06 * (high - low)
    const collapsed = steps[last]?.collapsed[axis], isIdle = kind == "weights" && collapsed != null
    const lines = atomStyles(stage).map((style, atom) => {
      return {steps, last: isIdle ? collapsed : last, height: (step) => step[kind][axis][atom], style}
    })
    const note = !isIdle ? [] : steps[last].met[axis] ? MET : ONE_HAS_ALL
    const title = stage.inputs.length > MOST_ROWS ? input.label : input[kind]
    const ticks = kind == "positions" ? [[low, input.ends[0]], [high, input.ends[1]]] : [low, high]
    return {title, low: low - pad, high: high + pad, ticks, lines, collapsed, note}
  })
}

function progressPanels(stage, runs, steps, last) {
  const distance = ({best}) => Math.max(LEAST_POWER, Math.log10(Math.max(0, stage.proved - best)))
  const distances = runs.map((run, order) => ({steps: run.steps, last: order ? Infinity : last, height: distance, style: runStyle(order, stage)}))
  let low = stage.threshold, high = stage.threshold
  for (const {values} of steps) [low, high] = [Math.min(low, ...values), Math.max(high, ...values)]
  const pad = 0.06 * (high - low) || 1
  const values = (steps[0]?.values ?? []).map((_, corner) => {
    return {steps, last, height: (step) => step.values[corner], style: [stage.colours.witness, {opacity: 0.6}]}
  })
  const threshold = {steps, last: Infinity, height: () => stage.threshold, style: thresholdStyle(stage)}
  return [
    {title: "Short of the proved bound by", low: LEAST_POWER - 0.4, high: 0.4, ticks: POWERS, lines: distances.reverse()},
    {title: `${stage.output} at each corner`, low: low - pad, high: high + pad, ticks: roundTicks(low, high, 4), lines: [...values, threshold]},
  ]
}

const thresholdStyle = ({colours}) => [colours.failure, {}]
const collapseStyle = ({colours}) => [colours.proposal, {}]

function traceKey(kind, stage) {
  const [lower, upper] = atomStyles(stage)
  const entries = kind == "progress"
    ? [["Newest search", runStyle(0, stage)], ["Threshold", thresholdStyle(stage)]]
    : [["Lower value", lower], ["Upper value", upper], ["Collapse", collapseStyle(stage)]]
  let x = 0
  return entries.map(([name, style]) => {
    const entry = keyEntry(name, x, 0.7 * stage.font, style, stage)
    x += 2.2 * stage.font + 0.9 * textWidth(name, stage)
    return entry
  }).join("")
}

// The newest run is drawn up to generation `last`, with a cursor at `now`.
export function drawTraces({width, height}, stage, kind, runs, {now, last, span}) {
  const {colours, font} = stage, steps = runs[0]?.steps ?? []
  const panels = kind == "progress" ? progressPanels(stage, runs, steps, last) : atomPanels(kind, stage, steps, last)
  const columns = Math.ceil(panels.length / MOST_ROWS), rows = Math.ceil(panels.length / columns)
  const top = 1.6 * font, across = width / columns, down = (height - top - 2.8 * font) / rows
  const labels = panels.flatMap(({ticks}) => ticks.map((tick) => tick[1] ?? figure(tick)))
  const margin = 6 + Math.max(...labels.map((label) => textWidth(label, stage)))
  return traceKey(kind, stage) + panels.map((panel, n) => {
    const x = Math.floor(n / rows) * across, y = top + n % rows * down
    const room = {left: x + margin, right: x + across - font, top: y + 1.8 * font, bottom: y + down}
    const plot = chart(room, stage, {...panel, span, numbered: n % rows == rows - 1 || n == panels.length - 1})
    const upright = (generation, colour, thickness) => {
      return stroke([[plot.x(generation), room.top], [plot.x(generation), room.bottom]], colour, thickness)
    }
    const noteAt = plot.x(panel.collapsed) + 0.6 * font
    const note = panel.note?.every((line) => noteAt + 0.85 * textWidth(line, stage) < room.right + font) ? panel.note : []
    return [
      plot.axes,
      ...note.map((line, row) => words(line, noteAt, (room.top + room.bottom) / 2 + (row - 1) * 1.2 * font, colours.muted)),
      words(shortened(panel.title, across - margin, stage), room.left, y + font, colours.ink, "start", {"font-weight": 600}),
      panel.collapsed == null ? "" : upright(panel.collapsed, collapseStyle(stage)[0], 2 * stage.stroke),
      ...panel.lines.map((line) => stroke(plot.points(line.steps, line.last, line.height), line.style[0], 1.4 * stage.stroke, line.style[1])),
      now < last ? upright(now, colours.muted, stage.stroke) : "",
    ].join("")
  }).join("")
}
