// P̂ over the ringed point's position, as a solid that can be turned.
//
// A mesh would tear at the jumps. So each column of pixels looks along the ground from front to back, and shows each
// height that rises above all before it. A jump then comes out as a clean wall.
import {withOneMore} from "../line.js"
import {mixed} from "./look.js"
import {textWidth} from "./marks.js"
import {clamp, probabilityUp, ticks, written} from "./numbers.js"
import {cornersOf} from "./painter.js"
import {packed, Raster} from "./raster.js"
import {coarseness, keyOf, roomAt} from "./shading.js"
import {resultOf} from "./sketch.js"

/** @import {Pair} from "../line.js" */
/** @import {Look} from "./look.js" */
/** @import {Box} from "./marks.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Shading} from "./shading.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * The ground is a square about the origin, with sides of 1: `u` runs along the input, and `v` along the response.
 * @typedef {{cos: number, sin: number, centre: Pair, wide: number, deep: number, tall: number}} Camera
 *   The last three are the pixels for one unit across, into the picture, and up.
 */

// A step of this share of the full height between two samples is looked at more closely, for a jump.
const SUSPECT_STEP = 0.015
const HALVINGS = 6
// Pixels of the picture for each CSS pixel.
const FINE = 1.5
const COARSE = 0.6

export const wallColour = (/** @type {Look} */ look) => (look.dark ? "#b9805c" : "#d9a07a")

/** @type {(camera: Camera, u: number, v: number, height: number) => Pair} */
function project({cos, sin, centre, wide, deep, tall}, u, v, height) {
  return [centre[0] + wide * (u * cos - v * sin), centre[1] - deep * (u * sin + v * cos) - tall * height]
}

/** The depths at which a line of sight enters the ground and leaves it. @type {(camera: Camera, across: number) => Pair} */
function crossing({cos, sin}, across) {
  const alongU = [(-0.5 - across * cos) / sin, (0.5 - across * cos) / sin]
  const alongV = [(-0.5 + across * sin) / cos, (0.5 + across * sin) / cos]
  return [Math.max(Math.min(...alongU), Math.min(...alongV)), Math.min(Math.max(...alongU), Math.max(...alongV))]
}

export class Surface {
  raster = new Raster()
  drawnFor = ""
  yaw = -1.9
  pitch = 0.7

  /** By so many pixels of a drag. @type {(right: number, down: number) => void} */
  turn(right, down) {
    this.yaw += right / 150
    this.pitch = clamp(this.pitch + down / 400, 0.25, 0.9)
  }

  /** @type {(painter: Painter, sketch: Sketch, shading: Shading | null, top: number, moving: boolean) => void} */
  draw(painter, sketch, shading, top, moving) {
    const {look} = painter
    const margin = 46 * look.scale
    const box = {left: margin, right: painter.size[0] - margin, top: 16, bottom: (painter.strip ?? painter.box).bottom + 12}
    const [width, height] = [box.right - box.left, box.bottom - box.top]
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)]
    const [wide, deep] = [Math.min(width, 2.1 * height) / Math.SQRT2, (this.pitch * height) / Math.SQRT2]
    const centre = /** @type {Pair} */ ([(box.left + box.right) / 2, box.bottom - deep / Math.SQRT2])
    const camera = {cos, sin, centre, wide, deep, tall: (1 - this.pitch) * height}

    if (shading) {
      const wanted = JSON.stringify([keyOf(shading), sketch.view, camera])
      if (this.drawnFor !== `${wanted}fine` && !(moving && this.drawnFor === wanted)) {
        const detail = (moving ? COARSE : Math.max(FINE, devicePixelRatio)) / Math.sqrt(coarseness(shading.line, true))
        this.fill(look, box, camera, detail, sketch, shading, top)
        this.drawnFor = moving ? wanted : `${wanted}fine`
      }
      painter.marks.push({kind: "image", image: this.raster.canvas, box})
    }
    drawGroundAxes(painter, camera, sketch, top)
    drawPin(painter, camera, sketch, top)
    painter.text("Drag to turn", [painter.size[0] - 6, 10], {align: "right"})
  }

  /** @type {(look: Look, box: Box, camera: Camera, detail: number, sketch: Sketch, shading: Shading, top: number) => void} */
  fill(look, box, camera, detail, {range, view}, {line, error, shadeOf, colours}, top) {
    const {raster} = this
    const {cos, sin, centre, wide, deep, tall} = camera
    const [width, height] = [box.right - box.left, box.bottom - box.top].map((length) => Math.max(1, Math.round(length * detail)))
    const palette = colours.map(packed)
    const [wall, side, outline] = [wallColour(look), mixed(look.colours.card, look.colours.edge, 0.55), look.colours.ink].map(packed)
    const [black, blank] = ["#000000", look.colours.card].map(packed)
    const step = 1 / (deep * detail)
    raster.clear(width, height, blank)

    for (let column = 0; column < width; column++) {
      const across = (box.left + ((column + 0.5) / width) * (box.right - box.left) - centre[0]) / wide
      const [front, back] = crossing(camera, across)
      if (!(front < back)) continue
      const probabilityAt = (/** @type {number} */ depth, aside = 0) => {
        const x = range[0] + clamp(0.5 + (across + aside) * cos + depth * sin, 0, 1) * (range[1] - range[0])
        const y = view[0] + (0.5 - (across + aside) * sin + depth * cos) * (view[1] - view[0])
        const room = roomAt(line, x, error)
        return room[0] <= y && y <= room[1] ? withOneMore(line, x, y, error) : NaN
      }
      const rowOf = (/** @type {number} */ depth, /** @type {number} */ probability) =>
        ((centre[1] - deep * depth - (tall * (probability || 0)) / top - box.top) / (box.bottom - box.top)) * height

      let horizon = rowOf(front, 0)
      /** Shows a colour from the horizon up to `row`, in a `shadow` from 0 to 1. */
      const raise = (/** @type {number} */ row, /** @type {number} */ colour, shadow = 0) => {
        for (let pixel = Math.max(Math.round(row), 0); pixel < Math.min(Math.round(horizon), height); pixel++) {
          raster.pixels[pixel * width + column] = colour
          if (shadow > 0) raster.blend(column, pixel, black, shadow)
        }
        horizon = Math.min(horizon, row)
      }
      /** Where the view passes over an edge. @type {number[]} */
      const edges = []
      let before = probabilityAt(front)
      let wasSeen = true
      raise(rowOf(front, before), side)
      for (let depth = front + step; depth < back; depth += step) {
        const here = probabilityAt(depth)
        const rise = ((here || 0) - (before || 0)) / top
        const row = rowOf(depth, here)
        const isSeen = row < horizon
        if (wasSeen && !isSeen) edges.push(horizon)
        const jump = isSeen && rise > SUSPECT_STEP ? jumpBetween(probabilityAt, depth - step, depth) : null
        if (jump) {
          // Light comes from the right, so a wall that comes nearer on that side is in shadow.
          const facesLeft = probabilityAt(jump.depth, step) > jump.halfway
          raise(row, Number.isNaN(before) ? side : wall, facesLeft ? 0.16 : 0)
          edges.push(row)
        } else if (isSeen) raise(row, palette[shadeOf(here)], clamp(-0.1 * (rise / step), 0, 0.2))
        before = here
        wasSeen = isSeen
      }
      if (wasSeen) edges.push(horizon)
      for (const row of edges) raster.stroke(column, row, outline, 0.6)
    }
    raster.finish()
  }
}

/**
 * The jump between two depths, if most of the rise stays within one ever smaller part.
 * @type {(probabilityAt: (depth: number) => number, from: number, to: number) => {depth: number, halfway: number} | null}
 */
function jumpBetween(probabilityAt, from, to) {
  const heightAt = (/** @type {number} */ depth) => probabilityAt(depth) || 0
  const rise = heightAt(to) - heightAt(from)
  const halfway = heightAt(from) + rise / 2
  let [under, over] = [from, to]
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (under + over) / 2
    if (heightAt(middle) < halfway) under = middle
    else over = middle
  }
  return heightAt(over) - heightAt(under) > rise / 2 ? {depth: over, halfway} : null
}

/** @type {(axis: Pair, value: number) => number} */
const onGround = ([low, high], value) => (value - low) / (high - low) - 0.5

/** Along the two front edges of the ground, and up its leftmost corner. @type {(painter: Painter, camera: Camera, sketch: Sketch, top: number) => void} */
function drawGroundAxes(painter, camera, {range, view, labels}, top) {
  const {scale} = painter.look
  const [frontU, frontV] = [camera.sin > 0 ? -0.5 : 0.5, camera.cos > 0 ? -0.5 : 0.5]
  const style = {stroke: painter.colours.edge}
  /** @type {(axis: Pair, name: string, at: (along: number, out: number) => Pair) => void} */
  const edge = (axis, name, at) => {
    const [start, end, middle, outside] = [at(-0.5, 1), at(0.5, 1), at(0, 1), at(0, 1.1)]
    const length = Math.hypot(outside[0] - middle[0], outside[1] - middle[1])
    /** @type {(from: Pair, pixels: number) => Pair} */
    const out = ([x, y], pixels) => [x + ((outside[0] - middle[0]) / length) * pixels * scale, y + ((outside[1] - middle[1]) / length) * pixels * scale]
    painter.path([[start, end]], style)
    for (const tick of ticks(axis, Math.min(8, Math.hypot(end[0] - start[0], end[1] - start[1]) / (50 * scale)))) {
      const foot = at(onGround(axis, tick), 1)
      painter.path([[foot, out(foot, 5)]], style)
      painter.text(written(tick, 12), out(foot, 18))
    }
    const isSteep = Math.abs(end[1] - start[1]) > 0.6 * Math.abs(end[0] - start[0])
    const align = outside[0] < middle[0] ? "right" : "left"
    painter.text(name, out(middle, 48), {size: 13, align: isSteep ? align : "center"})
  }
  edge(range, labels.x, (along, out) => project(camera, along, frontV * out, 0))
  edge(view, labels.y, (along, out) => project(camera, frontU * out, along, 0))

  const [u, v] = [camera.cos > 0 ? -0.5 : 0.5, camera.sin > 0 ? 0.5 : -0.5]
  painter.path([[project(camera, u, v, 0), project(camera, u, v, 1)]], style)
  for (const share of [0.5, 1]) {
    const [x, y] = project(camera, u, v, share)
    painter.path([[[x - 4, y], [x, y]]], style)
    painter.text(written(share * top), [x - 7, y], {align: "right"})
  }
  const [x, y] = project(camera, u, v, 1)
  painter.text("P̂", [x, y - 13 * scale], {size: 13})
}

/** The ringed point stands on a pin, so that no ridge hides it. @type {(painter: Painter, camera: Camera, sketch: Sketch, top: number) => void} */
function drawPin(painter, camera, sketch, top) {
  const [point, result] = [sketch.points[sketch.selected], resultOf(sketch)]
  if (!point || result.kind !== "bound") return
  const {ink, card} = painter.colours
  const foot = project(camera, onGround(sketch.range, point.x), onGround(sketch.view, point.y), result.proved / top)
  /** @type {Pair} */
  const head = [foot[0], Math.max(foot[1] - 40 * painter.look.scale, 14)]
  painter.path([[foot, head]], {stroke: card, width: 4})
  painter.path([[foot, head]], {stroke: ink, width: 1.5})
  painter.circles([foot], 3, {fill: ink, stroke: card})
  painter.circles([head], 11, {fill: card, stroke: ink, width: 1.5})
  painter.circles([head], 6, {fill: ink})
  const text = `P̂ = ${probabilityUp(result.proved)}`
  const {scale} = painter.look
  const left = head[0] + 15 * scale
  const tag = {left, right: left + textWidth(text, 13 * scale, true) + 10, top: head[1] - 10 * scale, bottom: head[1] + 10 * scale}
  painter.shape([cornersOf(tag)], {fill: card, alpha: 0.92, stroke: painter.colours.edge})
  painter.text(text, [left + 5, head[1]], {colour: ink, bold: true, align: "left", size: 13})
}
