// The keys that edit a sketch. They work wherever the focus is, except in a box, a slider or a menu.
import {nudged, without} from "./sketch.js"

/** @import {Pair} from "../line.js" */
/** @import {Pad} from "./pad.js" */

/** @type {Record<string, Pair>} */
const NUDGES = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]}

/** A key that is held down is one gesture. @type {(pad: Pad, signal: AbortSignal) => void} */
export function listenToKeys(pad, signal) {
  let nudging = false
  const release = () => {
    if (nudging) pad.release()
    nudging = false
  }
  const press = (/** @type {KeyboardEvent} */ event) => {
    const [target] = event.composedPath()
    const isTyping = target instanceof Element && target.matches("input:not([type=checkbox]), textarea, select")
    const isDragging = pad.moving && !nudging
    if (isTyping || isDragging || event.altKey || !pad.element.isConnected) return
    const letter = event.key.toLowerCase()
    if (event.ctrlKey || event.metaKey) {
      if (letter !== "z" && letter !== "y") return
      release()
      pad.host.ask(letter === "y" || event.shiftKey ? "redo" : "undo")
    } else if (!pad.options.layers.includes("points")) return
    else if (event.key in NUDGES && (event.shiftKey || pad.options.tools)) {
      nudging = true
      pad.preview(nudged(pad.sketch, ...NUDGES[event.key]))
    } else if (event.key === "Delete" || event.key === "Backspace") pad.edit((sketch) => without(sketch, sketch.selected))
    else return
    event.preventDefault()
  }
  document.addEventListener("keydown", press, {signal})
  document.addEventListener("keyup", release, {signal})
  window.addEventListener("blur", release, {signal})
}
