// The card with the bound, or with a contradiction and buttons that mend it.
import {button, make, setText, term} from "./dom.js"
import {probabilityUp} from "./numbers.js"
import {cause, claim, otherBounds, remedies} from "./sentences.js"
import {resultOf} from "./sketch.js"
import {MEANINGS} from "./terms.js"

/** @import {Pad, Scene} from "./pad.js" */
/** @import {Phrase} from "./sentences.js" */
/** @import {Sketch} from "./sketch.js" */

/** Keeps the nodes that are there, so that a term keeps its focus and a drag costs little. @type {(element: HTMLElement, phrases: Phrase[]) => void} */
function write(element, phrases) {
  const shape = phrases.map((phrase) => (typeof phrase === "string" ? "" : phrase[0])).join("|")
  if (element.dataset.shape !== shape || element.childNodes.length !== phrases.length) {
    element.dataset.shape = shape
    element.replaceChildren(...phrases.map((phrase) => (typeof phrase === "string" ? document.createTextNode("") : term(...phrase))))
  }
  for (const [n, phrase] of phrases.entries()) if (typeof phrase === "string") setText(element.childNodes[n], phrase)
}

export class Headline {
  number = make("div", {className: "louq-headline", role: "status"})
  sentence = make("p")
  details = make("p", {className: "muted"})
  offers = make("p", {className: "bar"})
  figure = make("div", {className: "number"}, make("div", {className: "muted"}, term("Risk at most (P̂)", MEANINGS.bound)), this.number)
  story = make("div", {className: "story"}, this.sentence, this.details, this.offers)
  element = make("section", {className: "pad-card verdict"}, make("div", {className: "hero", ariaBusy: "false"}, this.figure, this.story))

  /** @param {Pad} pad */
  constructor(pad) {
    this.pad = pad
  }

  /** Without its layer it shows no bound, but still tells of a contradiction. @type {(scene: Scene) => void} */
  show({sketch, layers}) {
    const result = resultOf(sketch)
    const isOn = layers.includes("headline")
    const isFault = result.kind === "contradiction" || (result.kind === "unreachable" && (isOn || layers.includes("mean")))
    this.element.classList.toggle("only-faults", !isOn)
    this.element.hidden = !isOn && !isFault
    this.figure.hidden = !isOn
    this.sentence.className = result.kind === "bound" ? "claim" : "fault"
    setText(this.number, result.kind === "bound" ? probabilityUp(result.proved) : "—")
    write(this.sentence, result.kind === "bound" ? claim(sketch, result) : [cause(sketch, result)])
    write(this.details, result.kind === "bound" && layers.includes("other_bounds") ? otherBounds(sketch, result) : [])
    this.offer(result.kind === "bound" ? [] : remedies(sketch, result))
  }

  /** @type {(offers: [string, Partial<Sketch>][]) => void} */
  offer(offers) {
    if (this.offers.textContent === offers.map(([label]) => label).join("")) return
    const buttons = offers.map(([label, change]) => button(label, () => this.pad.edit((sketch) => ({...sketch, ...change}))))
    this.offers.replaceChildren(...buttons)
  }
}
