// The inputs' ranges as a box, and in it a scenario's corners as discs whose areas are their weights.
import {shortened, stroke, tag, textWidth, words} from "./svg.js"

// The third input runs into the picture by these shares of the room, across and up.
const DEPTH = [0.27, 0.27]
const MOST_LABELS = 4

// What is drawn of a step: each input's two atoms as shares of its range, and each corner's weight.
export function poseOf(step, stage) {
  const atoms = stage.inputs.slice(0, stage.boxed).flatMap(({range: [low, high]}, axis) => {
    return step.positions[axis].map((position) => high > low ? (position - low) / (high - low) : 0.5)
  })
  return {atoms, weights: step.corners}
}

// `pose` moved towards `target` by a `share` of the way, or `target` itself once the eye cannot tell them apart.
export function eased(pose, target, share) {
  const isNear = (key) => pose[key].every((value, n) => Math.abs(value - target[key][n]) < 1e-3)
  if (isNear("atoms") && isNear("weights")) return target
  const moved = (key) => pose[key].map((value, n) => value + share * (target[key][n] - value))
  return {atoms: moved("atoms"), weights: moved("weights")}
}

function projection(room, stage, radius) {
  const ends = stage.boxed > 1 ? stage.inputs[1].ends : []
  const left = room.left + radius + 6 + Math.max(0, ...ends.map((end) => textWidth(end, stage)))
  const right = room.right - radius, top = room.top + radius + (stage.boxed == 2 ? 3 : 2) * stage.font
  const bottom = room.bottom - radius - 1.4 * stage.font
  const width = right - left, height = bottom - top
  const [back, rise] = stage.boxed == 3 ? [DEPTH[0] * width, DEPTH[1] * height] : [0, 0]
  return ([across, up = 0.5, deep = 0]) => [left + across * (width - back) + deep * back, bottom - up * (height - rise) - deep * rise]
}

const cornersOf = (atoms) => Array.from({length: 2 ** (atoms.length / 2)}, (_, corner) => {
  return Array.from({length: atoms.length / 2}, (_, axis) => atoms[2 * axis + (corner >> axis & 1)])
})

// Pairs of corners' numbers that differ in one input.
function edgesOf(inputs) {
  const edges = []
  for (let corner = 0; corner < 2 ** inputs; corner++) {
    for (let axis = 0; axis < inputs; axis++) if (!(corner >> axis & 1)) edges.push([corner, corner | 1 << axis])
  }
  return edges
}

const FLOOR = [0, 1, 5, 4], FARTHEST = 4
const FACES = [[0, 1, 3, 2], [2, 3, 7, 6], [1, 5, 7, 3]]

function ranges(project, stage) {
  const {colours, boxed} = stage
  const at = cornersOf(Array(boxed).fill([0, 1]).flat()).map(project)
  const ground = boxed == 1 ? "" : stroke((boxed == 3 ? FLOOR : FACES[0]).map((n) => at[n]), "none", 0, {fill: colours.tint})
  return ground + edgesOf(boxed).map((edge) => {
    const hidden = edge.includes(FARTHEST) ? {"stroke-dasharray": "3 4"} : {}
    return stroke(edge.map((n) => at[n]), colours.edge, stage.stroke, hidden)
  }).join("")
}

// Each input's name and ends. Those on the front stand a disc's radius away from the box, where no disc covers them.
function axisLabels(project, room, stage, radius, step) {
  const {colours: {muted, ink, witness}, font, inputs} = stage, gap = radius + 4
  const named = (axis, space) => {
    const isCollapsed = step?.collapsed[axis] != null
    return [shortened(inputs[axis].label, space, stage), isCollapsed ? witness : ink]
  }
  const bold = {"font-weight": 600}, end = (axis, side) => inputs[axis].ends[side]
  const level = stage.boxed == 1 ? 0.5 : 0
  const [x0, y0] = project([0, level]), [x1] = project([1, level]), below = y0 + gap + font / 2
  const [across, acrossColour] = named(0, x1 - x0 - textWidth(end(0, 0) + end(0, 1), stage) / 2)
  const labels = [
    words(end(0, 0), x0, below, muted, "middle"),
    words(end(0, 1), x1, below, muted, "middle"),
    words(across, (x0 + x1) / 2, below, acrossColour, "middle", bold),
  ]
  if (stage.boxed > 1) {
    const [, y1] = project([0, 1]), [up, colour] = named(1, y0 - y1 - 2 * font), x = x0 - gap - font / 2, y = (y0 + y1) / 2
    labels.push(
      words(end(1, 0), x0 - gap, y0, muted, "end"),
      words(end(1, 1), x0 - gap, y1, muted, "end"),
      words(up, x, y, colour, "middle", {...bold, transform: `rotate(-90 ${x} ${y})`}),
    )
  }
  if (stage.boxed > 2) {
    const [near, far] = [project([0, 1, 0]), project([0, 1, 1])], length = Math.hypot(far[0] - near[0], far[1] - near[1])
    const degrees = Math.atan2(far[1] - near[1], far[0] - near[0]) * 180 / Math.PI
    const [deep, colour] = named(2, length + 2 * font), lift = -font
    const along = [words(end(2, 0), 4, lift, muted), words(end(2, 1), length, lift, muted, "end")]
    along.push(words(deep, length / 2, lift - 1.2 * font, colour, "middle", bold))
    labels.push(tag("g", {transform: `translate(${near}) rotate(${degrees})`}, along.join("")))
  }
  return labels.join("")
}

// The part that fails is a slice of the disc, for a corner that stands for several.
function disc({x, y, r, fails}, stage) {
  const {failure, feasible, card} = stage.colours
  const outline = {stroke: card, "stroke-width": stage.stroke, "fill-opacity": 0.94}
  const whole = tag("circle", {class: "corner-disc", cx: x, cy: y, r, fill: fails > 0.995 ? failure : feasible, ...outline})
  if (fails > 0.995 || fails < 0.005) return whole
  const turn = 2 * Math.PI * fails, tip = [x + r * Math.sin(turn), y - r * Math.cos(turn)]
  return whole + tag("path", {d: `M${x},${y} v${-r} A${r},${r} 0 ${+(fails > 0.5)} 1 ${tip} Z`, fill: failure})
}

// Each label takes the first place around its disc that covers no disc and no other label, or is left out.
function weightLabels(discs, bounds, stage) {
  const taken = discs.map(({x, y, r}) => ({x, y, width: 2 * r, height: 2 * r}))
  const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2
  const {failure_text, bound, ink, card} = stage.colours
  return discs.map(({x, y, r, weight, fails}) => {
    const [verb, colour] = fails > 0.995 ? [" fail", failure_text] : fails < 0.005 ? [" pass", bound] : ["", ink]
    const text = `${(100 * weight).toFixed(1)}%${verb}`, width = textWidth(text, stage), height = 1.3 * stage.font
    const inside = Math.max(bounds.left + width / 2, Math.min(x, bounds.right - width / 2))
    const up = r + height / 2 + 2, aside = r + width / 2 + 3
    const place = [[inside, y - up], [x + aside, y], [x - aside, y], [inside, y + up], [inside, y - up - height], [inside, y - up - 2 * height]]
      .map(([x, y]) => ({x, y, width, height}))
      .filter(({x, y}) => x - width / 2 >= bounds.left && x + width / 2 <= bounds.right && y >= bounds.top && y <= bounds.bottom)
      .find((place) => !taken.some((other) => overlap(place, other)))
    if (!place) return ""
    taken.push(place)
    const halo = {stroke: card, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke"}
    return words(text, place.x, place.y, colour, "middle", {"font-weight": 700, ...halo})
  }).join("")
}

function scenario(project, room, stage, radius, pose, step) {
  const {colours} = stage, places = cornersOf(pose.atoms), at = places.map(project)
  const discs = at.map(([x, y], n) => {
    const weight = step.corners[n]
    return {x, y, r: radius * Math.sqrt(pose.weights[n]), weight, fails: weight ? step.failing[n] / weight : null, place: places[n]}
  })
  // A disc that is melting into its twin keeps the colour of the nearest corner that still has weight.
  const weighted = discs.filter(({weight}) => weight > 0), apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y)
  for (const each of discs) each.fails ??= weighted.toSorted((a, b) => apart(a, each) - apart(b, each))[0].fails
  const shown = discs.filter(({r}) => r > 0).map((each) => ({...each, r: Math.max(each.r, each.weight ? 2.5 : 0)}))
  shown.sort((a, b) => b.r - a.r)

  // An atom with no weight may wander anywhere, so the lines to its corners fade with it.
  const strength = (corners) => Math.min(1, 12 * Math.sqrt(Math.min(...corners.map((n) => pose.weights[n]))))
  const faces = FACES.filter((face) => Math.max(...face) < at.length).map((face) => {
    return stroke(face.map((n) => at[n]), "none", 0, {fill: colours.witness, opacity: 0.1 * strength(face)})
  })
  const edges = edgesOf(stage.boxed).map((edge) => {
    return stroke(edge.map((n) => at[n]), colours.witness, 1.6 * stage.stroke, {opacity: strength(edge)})
  })
  const plumbLines = stage.boxed < 3 ? [] : shown.map(({x, y, place: [across, , deep]}) => {
    const [cx, cy] = project([across, 0, deep])
    return stroke([[x, y], [cx, cy]], colours.edge, stage.stroke, {"stroke-dasharray": "1 3"}) + tag("ellipse", {cx, cy, rx: 3, ry: 1.5, fill: colours.edge})
  })
  const [left, bottom] = project([0, 0]), bounds = {...room, left, top: room.top + 2 * stage.font, bottom}
  const labels = weighted.length > MOST_LABELS ? "" : weightLabels(shown.filter(({weight}) => weight > 0), bounds, stage)
  return [...plumbLines, ...faces, ...edges, ...shown.map((each) => disc(each, stage)), labels].join("")
}

function discKey(room, stage) {
  const {colours, font} = stage, y = room.top + 0.7 * font
  let x = room.left
  const entries = [["Fails", colours.failure], ["Passes", colours.feasible]].map(([name, fill]) => {
    const entry = tag("circle", {cx: x + font / 2, cy: y, r: 0.42 * font, fill}) + words(name, x + 1.2 * font, y, colours.muted)
    x += 2.2 * font + textWidth(name, stage)
    return entry
  })
  return entries.join("") + words("Size: share of runs", x, y, colours.muted)
}

// Before any search there is no `pose` or `step`, and the box is empty.
export function drawBox(room, stage, pose, step) {
  const radius = Math.min(34, 0.07 * Math.min(room.right - room.left, room.bottom - room.top))
  const project = projection(room, stage, radius)
  const frame = discKey(room, stage) + ranges(project, stage) + axisLabels(project, room, stage, radius, step)
  return step ? frame + scenario(project, room, stage, radius, pose, step) : frame
}
