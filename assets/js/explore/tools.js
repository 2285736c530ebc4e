// What the full page has around the figures: its purpose and the examples above, and the points' boxes and buttons below.
import {button, checkbox, make, numberBox, term} from "./dom.js"
import {typed, written} from "./numbers.js"
import {added, moved, roomiest, without} from "./sketch.js"
import {MEANINGS} from "./terms.js"

/** @import {Pad, Scene} from "./pad.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {{name: string, group: string, caption: string, sketch: Sketch}} Preset
 * @typedef {{presets: Preset[], start: Sketch, served: boolean}} Tools
 *   Reset leads to `start`. A page that is `served` has lessons, and can be saved as one file.
 */

const purpose = () => [
  make("b", {}, "How often could it fail, at worst? "),
  make(
    "span",
    {className: "aside"},
    "Say you have measured a glued joint's strength (the ",
    term("response", MEANINGS.response),
    ") at a few temperatures (the ",
    term("input", MEANINGS.input),
    "): louq proves a limit on its risk over all the temperatures that you did not try.",
  ),
]

/** @type {(first: Sketch, second: Sketch) => boolean} */
const looksTheSame = (first, second) =>
  JSON.stringify({...first, view: 0, selected: 0, surface: 0}) === JSON.stringify({...second, view: 0, selected: 0, surface: 0})

export class Introduction {
  text = make("p", {className: "purpose", ariaLive: "polite"}, ...purpose())
  /** The example whose caption is on show. @type {Preset | undefined} */
  chosen = undefined

  /**
   * @param {Pad} pad
   * @param {Tools} tools
   */
  constructor(pad, {presets, served}) {
    this.menu = make("select", {ariaLabel: "Examples"}, make("option", {value: ""}, "Choose an example…"))
    for (const label of new Set(presets.map(({group}) => group))) {
      const options = presets.filter(({group}) => group === label).map(({name}) => make("option", {value: name}, name))
      this.menu.append(make("optgroup", {label}, ...options))
    }
    this.menu.onchange = () => {
      const preset = presets.find(({name}) => name === this.menu.value)
      this.caption(preset)
      if (preset) pad.edit(() => preset.sketch)
    }
    const learn = served ? [button("New here? Take lesson 1", () => pad.host.ask("learn"), "button primary")] : []
    this.element = make("div", {className: "introduction"}, this.text, this.menu, ...learn)
  }

  /** With no example, the page's purpose comes back. @type {(preset?: Preset) => void} */
  caption(preset) {
    this.chosen = preset
    this.text.replaceChildren(...(preset ? [make("b", {}, `${preset.name}. `), preset.caption] : purpose()))
  }

  /** A caption stays while its example is played with, and goes once it has other points or switches. @type {(scene: Scene) => void} */
  show({sketch, moving}) {
    if (moving || !this.chosen) return
    const example = this.chosen.sketch
    const isRelated = example.neverFalls === sketch.neverFalls && !example.service === !sketch.service
    if (!isRelated || Math.abs(example.points.length - sketch.points.length) > 1) this.caption()
    this.menu.value = looksTheSame(example, sketch) ? this.chosen?.name ?? "" : ""
  }
}

export class Toolbar {
  names = ""

  /**
   * @param {Pad} pad
   * @param {Tools} tools
   * @param {Introduction} introduction
   */
  constructor(pad, {start, served}, introduction) {
    this.which = make("select", {onchange: () => pad.edit((sketch) => ({...sketch, selected: this.which.selectedIndex}))})
    this.x = numberBox("Input", (text) => pad.edit((sketch) => moved(sketch, sketch.selected, typed(text), sketch.points[sketch.selected].y)))
    this.y = numberBox("Response", (text) => pad.edit((sketch) => moved(sketch, sketch.selected, sketch.points[sketch.selected].x, typed(text))))
    this.remove = button("Delete", () => pad.edit((sketch) => without(sketch, sketch.selected)))
    this.undo = button("Undo", () => pad.host.ask("undo"))
    this.redo = button("Redo", () => pad.host.ask("redo"))
    this.surface = checkbox("3-D surface", MEANINGS.surface, (surface) => pad.edit((sketch) => ({...sketch, surface})))
    this.misprint = checkbox("Paper's misprint", MEANINGS.paper, (misprint) => pad.edit((sketch) => ({...sketch, misprint})))
    const add = button("Add", () => pad.edit((sketch) => added(sketch, ...roomiest(sketch))))
    const reset = button("Reset", () => {
      introduction.caption()
      introduction.menu.value = ""
      pad.edit(() => start)
    })
    const save = button("Save as a web page", () => pad.host.ask("export"), "button aside")
    save.title = "One file that works offline, for slides and course pages"
    const field = (/** @type {string} */ name, /** @type {HTMLElement} */ control) => make("label", {className: "field"}, name, control)
    const group = (/** @type {HTMLElement[]} */ ...parts) => make("div", {className: "bar"}, ...parts)
    this.which.ariaLabel = "Point"
    this.element = make(
      "div",
      {className: "toolbar"},
      group(field("Point", this.which), field("Input", this.x.element), field("Response", this.y.element), add, this.remove),
      group(this.undo, this.redo, reset),
      group(this.surface.element, this.misprint.element),
      ...(served ? [save] : []),
    )
  }

  /** @type {(scene: Scene, history: {canUndo: boolean, canRedo: boolean}) => void} */
  show({sketch, moving}, {canUndo, canRedo}) {
    const point = sketch.points[sketch.selected]
    const text = (/** @type {number} */ value) => (moving ? written(value, 10) : String(value))
    this.x.show(point ? text(point.x) : "")
    this.y.show(point ? text(point.y) : "")
    if (moving) return
    const names = sketch.points.map(({name}) => name)
    if (this.names !== JSON.stringify(names)) this.which.replaceChildren(...names.map((name) => make("option", {}, name)))
    this.names = JSON.stringify(names)
    this.which.selectedIndex = sketch.selected
    for (const control of [this.which, this.x.element, this.y.element, this.remove]) control.disabled = !point
    this.undo.disabled = !canUndo
    this.redo.disabled = !canRedo
    this.surface.box.checked = sketch.surface
    this.misprint.box.checked = sketch.misprint
  }
}
