// What is assumed: the sliders, each with a box for an exact value, and the two switches.
import {checkbox, make, numberBox, setText, term} from "./dom.js"
import {BadInput, magnitude, rounded, roundedOutward, tidy, typed} from "./numbers.js"
import {MEANINGS} from "./terms.js"

/** @import {Pair} from "../line.js" */
/** @import {Pad, Scene} from "./pad.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {object} Setting
 * @property {(sketch: Sketch) => string} label
 * @property {string} meaning
 * @property {(sketch: Sketch) => number | undefined} read Undefined while the setting is not in use.
 * @property {(sketch: Sketch, value: number) => Sketch} write
 * @property {(sketch: Sketch) => Pair} span The slider's ends, at first.
 */

// A spread may be from so many widths of the range to so many. louq_app/present/sketch.py has the same limits.
const SPREADS = [1e-4, 10]

const width = (/** @type {Sketch} */ {range}) => range[1] - range[0]
const height = (/** @type {Sketch} */ {view}) => view[1] - view[0]

/** @type {(name: string, value: number, least: number, greatest?: number) => number} */
function checked(name, value, least, greatest = Infinity) {
  if (least <= value && value <= greatest) return value
  const allowed = greatest === Infinity ? `${least} or more` : `from ${tidy(least, 6)} to ${tidy(greatest, 6)}`
  throw new BadInput(`The ${name} is ${value}. It must be ${allowed}.`)
}

/** By their keys in a link. @type {Record<string, Setting>} */
const SETTINGS = {
  L: {
    label: () => "Steepest slope (L)",
    meaning: MEANINGS.slope,
    read: (sketch) => sketch.slope,
    write: (sketch, value) => ({...sketch, slope: checked("steepest slope", value, 0)}),
    span: (sketch) => [0, (2 * height(sketch)) / width(sketch)],
  },
  theta: {
    label: () => "Threshold (θ)",
    meaning: MEANINGS.threshold,
    read: (sketch) => sketch.threshold,
    write: (sketch, threshold) => ({...sketch, threshold}),
    span: (sketch) => sketch.view,
  },
  T: {
    label: () => "Tolerance (T)",
    meaning: MEANINGS.tolerance,
    read: (sketch) => sketch.tolerance,
    write: (sketch, value) => ({...sketch, tolerance: checked("tolerance", value, 0)}),
    span: (sketch) => [0, height(sketch) / 3],
  },
  m: {
    label: (sketch) => (sketch.fails === "below" ? "Mean at least (m)" : "Mean at most (m)"),
    meaning: MEANINGS.mean,
    read: (sketch) => (sketch.service ? undefined : sketch.mean),
    write: (sketch, mean) => ({...sketch, mean}),
    span: (sketch) => sketch.view,
  },
  centre: {
    label: () => "Usual input",
    meaning: MEANINGS.centre,
    read: (sketch) => sketch.service?.mean,
    write: (sketch, value) => ({...sketch, service: sketch.service && {...sketch.service, mean: checked("usual input", value, ...sketch.range)}}),
    span: (sketch) => sketch.range,
  },
  spread: {
    label: () => "Its spread",
    meaning: MEANINGS.spread,
    read: (sketch) => sketch.service?.sd,
    write(sketch, value) {
      const sd = checked("spread", value, SPREADS[0] * width(sketch), SPREADS[1] * width(sketch))
      return {...sketch, service: sketch.service && {...sketch.service, sd}}
    },
    span: (sketch) => [width(sketch) / 100, width(sketch) / 2],
  },
}

class Slider {
  /** The ends hold still. They widen only for a value of its own, and start afresh only on other axes. @type {Pair} */
  ends = [0, 1]
  axes = ""

  /**
   * @param {Pad} pad
   * @param {Setting} setting
   */
  constructor(pad, setting) {
    this.setting = setting
    this.name = term("", setting.meaning)
    this.box = numberBox("", (text) => pad.edit((sketch) => setting.write(sketch, typed(text))))
    const range = make("input", {type: "range"})
    range.oninput = () => pad.preview(setting.write(pad.sketch, range.valueAsNumber))
    // A slider that ends where it began fires no change, yet its gesture must end.
    range.onchange = range.onpointerup = range.onblur = () => pad.release()
    this.range = range
    this.element = make("div", {className: "setting"}, make("div", {className: "name"}, this.name), range, this.box.element)
  }

  /** @type {(scene: Scene) => void} */
  show({sketch, moving}) {
    const {setting, range} = this
    const value = setting.read(sketch)
    this.element.hidden = value === undefined
    if (value === undefined) return
    const label = setting.label(sketch)
    setText(this.name, label)
    this.box.element.ariaLabel = label
    range.ariaLabel = `${label}, slider`
    if (!moving) this.fit(sketch, value)
    if (range.valueAsNumber !== value) range.valueAsNumber = value
    this.box.show(String(moving ? rounded(value, magnitude(Number(range.step)) - 1) : value))
  }

  /** @type {(sketch: Sketch, value: number) => void} */
  fit(sketch, value) {
    const axes = JSON.stringify([sketch.range, sketch.labels])
    const [low, high] = axes === this.axes ? this.ends : this.setting.span(sketch)
    this.axes = axes
    this.ends = [Math.min(low, value), Math.max(high, value)]
    // From 63 to 630 steps. The ends are rounded inward, since values beyond them may be refused.
    const exponent = magnitude((this.ends[1] - this.ends[0]) / 63)
    const [min, max] = [roundedOutward(this.ends[0], exponent, true), roundedOutward(this.ends[1], exponent, false)]
    Object.assign(this.range, {min, max, step: Number(`1e${exponent}`)})
  }
}

/** A bell in the middle of the range, whose tails just reach its ends. @type {(sketch: Sketch) => {mean: number, sd: number}} */
function usualService(sketch) {
  const exponent = magnitude(width(sketch)) - 2
  return {mean: rounded(sketch.range[0] + width(sketch) / 2, exponent), sd: rounded(0.15 * width(sketch), exponent)}
}

export class Assumptions {
  element = make("section", {className: "pad-card assumptions"})
  /** @type {Slider[]} */
  sliders = []

  /** @param {Pad} pad */
  constructor(pad) {
    this.pad = pad
    /** The distribution that was last switched off. @type {Sketch | null} */
    let before = null
    this.neverFalls = checkbox("Never falls", MEANINGS.neverFalls, (neverFalls) => pad.edit((sketch) => ({...sketch, neverFalls})))
    this.service = checkbox("Service distribution", MEANINGS.service, (on) => pad.edit((sketch) => {
      const remembered = String(before?.range) === String(sketch.range) ? before?.service : null
      before = sketch
      return {...sketch, service: on ? remembered ?? usualService(sketch) : null}
    }))
  }

  /** Takes "L", "theta", "T", "m", "centre" and "spread", and the switches "never_falls" and "service". @type {(names: string[]) => void} */
  choose(names) {
    const switches = make("div", {className: "switches"})
    if (names.includes("never_falls")) switches.append(this.neverFalls.element)
    if (names.includes("service")) switches.append(this.service.element)
    this.sliders = []
    const parts = names.map((name) => {
      if (!(name in SETTINGS)) return switches
      const slider = new Slider(this.pad, SETTINGS[name])
      this.sliders.push(slider)
      return slider.element
    })
    this.element.replaceChildren(...new Set(parts))
    this.element.hidden = names.length === 0
    this.element.style.setProperty("--columns", String(Math.min(new Set(parts).size, 3)))
  }

  /** @type {(scene: Scene) => void} */
  show(scene) {
    for (const slider of this.sliders) slider.show(scene)
    this.neverFalls.box.checked = scene.sketch.neverFalls
    this.service.box.checked = scene.sketch.service !== null
  }
}
