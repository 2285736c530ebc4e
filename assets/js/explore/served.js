// The pad as a Panel component. Python owns the sketch, and hears of each edit once. See web/pages/explore/pad.py.
import {Pad} from "./pad.js"

/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {object} Model
 * @property {string} options As JSON.
 * @property {string} state As JSON, with the number of the last message that Python has `answered`, and of its `glides`.
 * @property {(name: string, listener: () => void) => void} on
 * @property {(message: string) => void} send_msg
 */

/** Only these go to Python, so that an edit cannot undo a change that was on its way here. @type {(before: Sketch, after: Sketch) => object} */
function changes(before, after) {
  const old = new Map(Object.entries(before))
  return Object.fromEntries(Object.entries(after).filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(old.get(key))))
}

/** The main figure's scales, as a Bokeh plot's view has them: outside scripts place the pointer by these. @type {(pad: Pad, element: HTMLElement) => object} */
function frameOf(pad, element) {
  const at = (/** @type {number} */ x, /** @type {number} */ y) => pad.figures.get("cones")?.figure.inWindow(x, y) ?? [NaN, NaN]
  return {
    x_scale: {compute: (/** @type {number} */ x) => at(x, 0)[0] - element.getBoundingClientRect().x},
    y_scale: {compute: (/** @type {number} */ y) => at(0, y)[1] - element.getBoundingClientRect().y},
  }
}

/** @type {(parts: {model: Model, view: {el: HTMLElement, frame?: object}}) => HTMLElement} */
export function render({model, view}) {
  const first = JSON.parse(model.state)
  let {answered: sent, glides} = first
  const send = (/** @type {object} */ message) => model.send_msg(JSON.stringify({...message, number: ++sent}))
  const pad = new Pad(
    {
      edited: (before, after) => send({request: "edit", changes: {...changes(before, after), view: after.view}}),
      ask: (request) => send({request}),
    },
    JSON.parse(model.options),
    first,
  )
  view.frame = frameOf(pad, view.el)
  model.on("options", () => pad.configure(JSON.parse(model.options)))
  model.on("state", () => {
    const state = JSON.parse(model.state)
    // While edits are on their way, Python's sketch is older than the one on show.
    if (state.answered < sent) return
    pad.receive(state, state.glides > glides)
    glides = state.glides
  })
  model.on("remove", () => pad.close())
  return pad.element
}
