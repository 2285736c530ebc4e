// Explore's headline, sliders and figures, around one sketch. It computes and draws by itself, and tells its host of an
// edit once, when the gesture ends. The host is Python (served.js), or the exported file (standalone.js).
import {seesawPlot} from "../lessons/seesaw.js"
import {conesPlot} from "./cones.js"
import {make, setText, Tip} from "./dom.js"
import {Figure} from "./figure.js"
import {Gestures} from "./gestures.js"
import {Headline} from "./headline.js"
import {listenToKeys} from "./keys.js"
import {landscapePlot} from "./landscape.js"
import {currentLook} from "./look.js"
import {BadInput} from "./numbers.js"
import {oneMorePlot} from "./one-more.js"
import {between, fitted} from "./sketch.js"
import {Assumptions} from "./sliders.js"
import {Introduction, Toolbar} from "./tools.js"

/** @import {Plot} from "./figure.js" */
/** @import {Look} from "./look.js" */
/** @import {Sketch} from "./sketch.js" */
/** @import {Tools} from "./tools.js" */
/**
 * @typedef {{figures: string[], sliders: string[], layers: string[], tools: Tools | null}} Options
 * @typedef {{sketch: Sketch, canUndo: boolean, canRedo: boolean}} State
 * @typedef {object} Host
 * @property {(before: Sketch, after: Sketch) => void} edited
 * @property {(request: "undo" | "redo" | "learn" | "export") => void} ask
 * @typedef {object} Scene All that one drawing depends on.
 * @property {Sketch} sketch
 * @property {Look} look
 * @property {string[]} layers
 * @property {boolean} moving
 * @property {number} seconds
 * @property {Record<string, any>} memory
 */

/** @type {Record<string, () => Plot>} */
const PLOTS = {cones: conesPlot, landscape: landscapePlot, one_more: oneMorePlot, seesaw: seesawPlot}
const GLIDE_MS = 1100

export class Pad {
  element = make("div", {className: "pad"})
  row = make("div", {className: "figures"})
  refusal = make("p", {className: "refusal", role: "alert", hidden: true, onclick: () => this.refuse("")})
  tip = new Tip(this.element)
  look = currentLook()
  history = {canUndo: false, canRedo: false}
  /** @type {Map<string, {figure: Figure, gestures: Gestures}>} */
  figures = new Map()
  /** The figure that takes most of the row. */
  enlarged = ""
  /** The sketch at the start of the gesture under way. @type {Sketch | null} */
  held = null
  /** @type {{from: Sketch, start: number} | null} */
  glide = null
  /** What the layers keep, and since when they are on show. */
  stage = {memory: {}, start: performance.now()}
  frame = 0
  listening = new AbortController()
  resizing = new ResizeObserver(() => this.measure())
  restyling = new MutationObserver(() => this.measure())

  /**
   * @param {Host} host
   * @param {Options} options
   * @param {State} state
   */
  constructor(host, options, state) {
    this.host = host
    this.options = options
    this.sketch = fitted(state.sketch)
    this.headline = new Headline(this)
    this.assumptions = new Assumptions(this)
    const {tools} = options
    this.introduction = tools && new Introduction(this, tools)
    this.toolbar = tools && this.introduction && new Toolbar(this, tools, this.introduction)
    const top = make("div", {className: "top"}, this.headline.element, this.assumptions.element)
    const parts = [this.introduction?.element, top, this.row, this.toolbar?.element, this.refusal, this.tip.element]
    this.element.append(...parts.filter((part) => part !== undefined))
    this.element.classList.toggle("whole", tools !== null)
    this.wasSurface = false
    this.configure(options, true)
    this.receive(state)
    listenToKeys(this, this.listening.signal)
    window.addEventListener("resize", () => this.measure(), {signal: this.listening.signal})
    this.restyling.observe(document.documentElement, {attributeFilter: ["data-theme", "data-presenter"]})
  }

  close() {
    this.listening.abort()
    this.resizing.disconnect()
    this.restyling.disconnect()
    cancelAnimationFrame(this.frame)
  }

  // From the host

  /** Shows other figures, sliders or layers. @type {(options: Options, afresh?: boolean) => void} */
  configure(options, afresh = false) {
    const differs = (/** @type {"figures" | "sliders" | "layers"} */ part) => afresh || String(options[part]) !== String(this.options[part])
    if (differs("sliders")) this.assumptions.choose(options.sliders)
    if (differs("layers")) this.stage = {memory: {}, start: performance.now()}
    if (differs("figures")) {
      this.resizing.disconnect()
      this.figures = new Map(options.figures.map((name) => [name, this.figures.get(name) ?? this.newFigure(name)]))
      this.row.replaceChildren(...[...this.figures.values()].map(({figure}) => figure.element))
      for (const {figure} of this.figures.values()) this.resizing.observe(figure.room)
      this.enlarge(this.sketch.surface ? "landscape" : "")
    }
    this.options = options
    this.redraw()
  }

  /** A gesture under way is not disturbed: its end brings a newer state. @type {(state: State, glides?: boolean) => void} */
  receive({sketch, canUndo, canRedo}, glides = false) {
    this.history = {canUndo, canRedo}
    if (this.held) return
    const next = fitted(sketch)
    if (glides && !this.look.still) this.glide = {from: this.scene.sketch, start: performance.now()}
    else if (JSON.stringify(next) !== JSON.stringify(this.sketch)) this.glide = null
    this.sketch = next
    this.redraw()
  }

  // From the controls

  get moving() {
    return this.held !== null
  }

  /** One step of a gesture. The host hears nothing yet. @type {(sketch: Sketch) => void} */
  preview(sketch) {
    this.held ??= this.sketch
    this.glide = null
    this.sketch = sketch
    this.redraw()
  }

  /** Ends the gesture, if one is under way. */
  release() {
    const before = this.held
    if (!before) return
    this.held = null
    this.sketch = fitted(this.sketch)
    this.refuse("")
    this.host.edited(before, this.sketch)
    this.redraw()
  }

  /** A whole gesture at once. Gives whether it was accepted. @type {(change: (sketch: Sketch) => Sketch) => boolean} */
  edit(change) {
    try {
      this.preview(change(this.sketch))
    } catch (error) {
      if (!(error instanceof BadInput)) throw error
      this.refuse(error.message)
      return false
    }
    this.release()
    return true
  }

  /** @type {(reason: string) => void} */
  refuse(reason) {
    setText(this.refusal, reason)
    this.refusal.hidden = !reason
  }

  // Drawing

  /** @type {(name: string) => {figure: Figure, gestures: Gestures}} */
  newFigure(name) {
    const figure = new Figure(name, PLOTS[name](), () => this.enlarge(this.enlarged === name ? "" : name))
    return {figure, gestures: new Gestures(this, figure)}
  }

  /** A large map keeps the cones beside it, so that there is still a point to drag. @type {(name: string) => void} */
  enlarge(name) {
    this.enlarged = this.figures.has(name) ? name : ""
    for (const [other, {figure}] of this.figures) {
      figure.element.classList.toggle("large", other === this.enlarged)
      figure.element.hidden = this.enlarged !== "" && other !== this.enlarged && other !== "cones"
      figure.resize.hidden = this.figures.size === 1
      setText(figure.resize, other === this.enlarged ? "Shrink" : "Enlarge")
    }
  }

  /** Draws at once, so that a canvas is never shown at the wrong size. */
  measure() {
    this.look = currentLook()
    for (const {figure} of this.figures.values()) figure.size = [figure.room.clientWidth, figure.room.clientHeight]
    this.draw()
  }

  /** @returns {Scene} */
  get scene() {
    const {glide, stage, look} = this
    const now = performance.now()
    const share = glide ? Math.min((now - glide.start) / GLIDE_MS, 1) : 1
    const sketch = glide && share < 1 ? between(glide.from, this.sketch, (1 - Math.cos(Math.PI * share)) / 2) : this.sketch
    const moving = this.moving || share < 1
    return {sketch, look, layers: this.options.layers, moving, seconds: (now - stage.start) / 1000, memory: stage.memory}
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => this.draw())
  }

  draw() {
    cancelAnimationFrame(this.frame)
    this.frame = 0
    const {scene} = this
    if (scene.sketch === this.sketch) this.glide = null
    if (scene.sketch.surface !== this.wasSurface) this.enlarge(scene.sketch.surface ? "landscape" : "")
    this.wasSurface = scene.sketch.surface
    this.element.classList.toggle("turning", scene.sketch.surface)
    this.headline.show(scene)
    this.assumptions.show(scene)
    this.introduction?.show(scene)
    this.toolbar?.show(scene, this.history)

    const shown = [...this.figures.values()].filter(({figure}) => figure.hasRoom && !figure.element.hidden)
    // The same room under every plot keeps their axes level.
    const footer = Math.max(0, ...shown.map(({figure}) => figure.footer(scene)))
    const animated = shown.map(({figure}) => figure.draw(scene, footer))
    for (const {gestures} of shown) gestures.explain()
    if (this.glide || animated.includes(true)) this.redraw()
  }
}
