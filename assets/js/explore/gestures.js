// What a mouse, a pen or a finger does on a figure.
import {BadInput, snapped} from "./numbers.js"
import {holds} from "./painter.js"
import {moved, without} from "./sketch.js"

/** @import {Pair} from "../line.js" */
/** @import {Figure} from "./figure.js" */
/** @import {Pad} from "./pad.js" */
/** @import {Painter} from "./painter.js" */
/** @typedef {{at: Pair, point: number | null, handle: number | null}} Grip A point, or else one of the painter's handles. */

const GRAB_PIXELS = {mouse: 16, other: 24}
// A press that moves less than this is a click.
const CLICK_PIXELS = 3
// Two clicks on a point within this time delete it. The click that added it is not one of them.
const DOUBLE_CLICK_MS = 450

export class Gestures {
  /** @type {{pointer: number, start: Pair, last: Pair, grip: Grip | null, dragged: boolean} | null} */
  press = null
  /** Where the pointer rests. @type {PointerEvent | null} */
  hover = null
  lastClick = {point: -1, at: 0}

  /**
   * @param {Pad} pad
   * @param {Figure} figure
   */
  constructor(pad, figure) {
    this.pad = pad
    this.figure = figure
    const {canvas} = figure
    canvas.onpointerdown = (event) => this.begin(event)
    canvas.onpointermove = (event) => this.move(event)
    canvas.onpointerup = canvas.onpointercancel = (event) => this.end(event)
    canvas.onpointerleave = (event) => {
      this.hover = null
      if (event.pointerType === "mouse") pad.tip.hide()
    }
  }

  /** @type {(event: PointerEvent) => Pair} */
  pixelOf({clientX, clientY}) {
    const {left, top} = this.figure.canvas.getBoundingClientRect()
    return [clientX - left, clientY - top]
  }

  /** The nearest thing to drag, if one is within reach. @type {(painter: Painter, event: PointerEvent) => Grip | null} */
  gripAt(painter, event) {
    const {scene} = this.pad
    const points = this.figure.plot.showsPoints(scene) ? scene.sketch.points : []
    const grips = [
      ...painter.handles.map(({at}, handle) => ({at, point: null, handle})),
      ...points.map(({x, y}, point) => ({at: painter.pixel(x, y), point, handle: null})),
    ]
    const [x, y] = this.pixelOf(event)
    const distances = grips.map(({at}) => Math.hypot(at[0] - x, at[1] - y))
    const least = Math.min(...distances)
    const reach = (event.pointerType === "mouse" ? GRAB_PIXELS.mouse : GRAB_PIXELS.other) * painter.look.scale
    return least <= reach ? grips[distances.indexOf(least)] : null
  }

  /** @type {(event: PointerEvent) => void} */
  begin(event) {
    const {painter, canvas} = this.figure
    if (!painter || this.press || event.button !== 0) return
    const start = this.pixelOf(event)
    this.press = {pointer: event.pointerId, start, last: start, grip: this.gripAt(painter, event), dragged: false}
    this.pad.tip.hide()
    canvas.setPointerCapture(event.pointerId)
  }

  /** @type {(event: PointerEvent) => void} */
  move(event) {
    const {press, pad, figure: {painter, plot}} = this
    if (!press) {
      this.hover = event
      return this.explain()
    }
    if (!painter || event.pointerId !== press.pointer) return
    const {start, last, grip} = press
    const now = this.pixelOf(event)
    press.dragged ||= Math.hypot(now[0] - start[0], now[1] - start[1]) >= CLICK_PIXELS
    if (!press.dragged) return
    press.last = now
    this.hover = null
    const {sketch} = pad
    if (grip) {
      const [x, y] = painter.place(grip.at[0] + now[0] - start[0], grip.at[1] + now[1] - start[1])
      if (grip.point !== null) pad.preview(moved(sketch, grip.point, snapped(x, sketch.range), snapped(y, sketch.view)))
      else if (grip.handle !== null) pad.preview(painter.handles[grip.handle]?.move(x, y) ?? sketch)
    } else if (plot.turn && !plot.showsPoints(pad.scene)) {
      plot.turn(now[0] - last[0], now[1] - last[1])
      pad.preview(sketch)
    }
  }

  /** @type {(event: PointerEvent) => void} */
  end(event) {
    const {press} = this
    if (!press || event.pointerId !== press.pointer) return
    this.press = null
    if (press.dragged) this.pad.release()
    else if (event.type === "pointerup") this.click(event, press.start, press.grip)
  }

  /** @type {(event: PointerEvent, pixel: Pair, grip: Grip | null) => void} */
  click(event, pixel, grip) {
    const {pad, figure: {painter, plot}} = this
    if (!painter) return
    const point = grip?.point ?? null
    const isDouble = point === this.lastClick.point && event.timeStamp - this.lastClick.at < DOUBLE_CLICK_MS
    this.lastClick = {point: point === null || isDouble ? -1 : point, at: event.timeStamp}
    const note = painter.notes.find(({box}) => holds(box, pixel))
    if (point !== null) pad.edit((sketch) => (isDouble ? without(sketch, point) : {...sketch, selected: point}))
    else if (note) pad.tip.show(note.text, event.clientX, event.clientY)
    else if (!grip && plot.showsPoints(pad.scene) && holds(painter.box, pixel)) {
      pad.edit(() => plot.clicked(pad.scene, ...painter.place(...pixel)))
    }
  }

  /** Sets the cursor and the tooltip for where the pointer rests. It is called after each drawing too, so neither goes stale. */
  explain() {
    const {hover, pad, figure: {painter, plot, canvas}} = this
    if (!hover || !painter || this.press) return
    const pixel = this.pixelOf(hover)
    const grip = this.gripAt(painter, hover)
    const note = painter.notes.find(({box}) => holds(box, pixel))
    const takesClicks = plot.showsPoints(pad.scene) && holds(painter.box, pixel)
    const turns = plot.turn && !plot.showsPoints(pad.scene)
    let [cursor, text] = ["", ""]
    if (grip) cursor = "grab"
    else if (note) [cursor, text] = ["help", note.text]
    else if (takesClicks) [cursor, text] = ["crosshair", this.outcomeAt(painter.place(...pixel))]
    else if (turns) cursor = "grab"
    canvas.style.cursor = cursor
    if (text) pad.tip.show(text, hover.clientX, hover.clientY)
    else pad.tip.hide()
  }

  /** @type {(place: Pair) => string} */
  outcomeAt(place) {
    try {
      return this.figure.plot.describe?.(this.pad.scene, ...place) ?? ""
    } catch (error) {
      if (error instanceof BadInput) return error.message
      throw error
    }
  }
}
