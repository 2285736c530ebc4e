// The pad in an exported file, with no server. It keeps its own history.
import {button} from "./dom.js"
import {Pad} from "./pad.js"
import {sameButForLooking} from "./sketch.js"

/** @import {Options} from "./pad.js" */
/** @import {Sketch} from "./sketch.js" */

const UNDO_DEPTH = 200

/** A button that sets one of the page's data attributes to `on` or `off`. @type {(label: string, name: string, on: string, off: string) => HTMLElement} */
function lookSwitch(label, name, on, off) {
  const {dataset} = document.documentElement
  const element = button(label, () => {
    dataset[name] = dataset[name] === on ? off : on
    element.ariaPressed = String(dataset[name] === on)
  })
  element.ariaPressed = String(dataset[name] === on)
  return element
}

/** @type {(place: HTMLElement, options: Options, first: Sketch) => void} */
export function mount(place, options, first) {
  /** @type {Sketch[]} */
  const past = []
  /** @type {Sketch[]} */
  const future = []
  const show = (/** @type {Sketch} */ sketch) => pad.receive({sketch, canUndo: past.length > 0, canRedo: future.length > 0})
  /** @type {Pad} */
  const pad = new Pad(
    {
      edited(before, after) {
        if (!sameButForLooking(before, after)) {
          past.push(before)
          if (past.length > UNDO_DEPTH) past.shift()
          future.length = 0
        }
        show(after)
      },
      ask(request) {
        const [from, to] = request === "undo" ? [past, future] : [future, past]
        const sketch = from.pop()
        if (!sketch) return
        to.push(pad.sketch)
        show(sketch)
      },
    },
    options,
    {sketch: first, canUndo: false, canRedo: false},
  )
  pad.introduction?.element.append(lookSwitch("Presenter", "presenter", "true", "false"), lookSwitch("Dark", "theme", "dark", "light"))
  place.append(pad.element)
}
