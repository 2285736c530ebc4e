// The bound as a number and a sentence, or the contradiction and its remedies.
import {hasClosedForm, mcdiarmid, misprinted, solve} from "../line.js"
import {button, make, setText, term} from "./dom.js"
import {magnitude, percent, probabilityDown, probabilityUp, roundedOutward, rounded, written} from "./numbers.js"
import {resultOf} from "./sketch.js"
import {MEANINGS} from "./terms.js"

/** @import {Bound, Contradiction, UnreachableMean} from "../line.js" */
/** @import {Pad, Scene} from "./pad.js" */
/** @import {Sketch} from "./sketch.js" */
/** @typedef {string | [string, string]} Phrase Plain text, or a term and its meaning. */

/** @type {(sketch: Sketch, bound: Bound) => Phrase[]} */
function claim({labels, threshold, fails, service}, {proved, least}) {
  const amount = `${written(threshold, 10)} ${labels.unit}`.trim()
  const failure = `${labels.response} of ${amount} or ${fails === "below" ? "less" : "more"}`
  /** @type {Phrase[]} */
  const [run, runs] = [["run", MEANINGS.run], ["runs", MEANINGS.run]]
  if (proved === 0) return ["No ", run, ` gives ${failure}.`]
  if (least === 1) return ["Every ", run, ` gives ${failure}.`]
  if (percent(least, false) !== "0%") return [`Between ${percent(least, false)} and ${percent(proved, true)} of `, runs, ` give ${failure}.`]
  if (proved === 1) return ["Every ", run, ` could give ${failure}${service ? "" : ": the mean is not on the safe side"}.`]
  const most = service ? percent(proved, true) : `${(100 * Number(probabilityUp(proved))).toFixed(2)}%`
  return [`At most ${most} of `, runs, ` give ${failure}.`]
}

/** @type {(sketch: Sketch, bound: Bound) => Phrase[]} */
function otherBounds(sketch, bound) {
  if (sketch.service) return ["That is the shaded part of the ", ["distribution", MEANINGS.service], ". The mean is not used."]
  const blind = solve({...sketch, points: []})
  /** @type {Phrase[]} */
  const phrases = [["McDiarmid's bound", MEANINGS.mcdiarmid], `: ${probabilityUp(mcdiarmid(bound.line))}. `]
  if (blind.kind === "bound") phrases.push(["With no data", MEANINGS.noData], `: ${probabilityUp(blind.proved)}. `)
  if (!sketch.misprint) return phrases
  phrases.push(["The paper's formula", MEANINGS.paper])
  if (!hasClosedForm(sketch) || sketch.points.length === 0) return [...phrases, " does not cover this."]
  const printed = misprinted(sketch, bound.proved)
  return [...phrases, printed === null ? " is right here." : `: ${probabilityDown(printed)}, too low.`]
}

/** @type {(sketch: Sketch, result: Contradiction | UnreachableMean) => string} */
function cause(sketch, result) {
  if (result.kind === "unreachable") {
    const [more, below] = sketch.fails === "below" ? ["more", "below"] : ["less", "above"]
    const nearest = written(nearestMean(sketch, result), 14)
    return `The mean cannot be ${written(sketch.mean, 12)} or ${more}: the points and the slope keep every response at or ${below} ${nearest}.`
  }
  const [[high, low]] = result.pairs
  const [higher, lower] = [sketch.points[high], sketch.points[low]]
  const rise = higher.y - lower.y
  if (sketch.neverFalls && higher.x < lower.x) {
    return `From point ${higher.name} to point ${lower.name} the response falls by ${written(rise)}, but you stated that it never falls.`
  }
  const names = [Math.min(high, low), Math.max(high, low)].map((n) => sketch.points[n].name).join(" and ")
  const allowed = rounded(rise - result.excess, magnitude(rise) - 9)
  return `Points ${names} differ by ${written(rise)}, but the assumptions allow only ${written(allowed)} between them.`
}

/** Rounded toward the means that can be reached. @type {(sketch: Sketch, result: UnreachableMean) => number} */
function nearestMean({view, fails}, result) {
  const exponent = magnitude(view[1] - view[0])
  return roundedOutward(rounded(result.nearestMean, exponent - 13), exponent - 5, fails === "above")
}

/** The least changes that mend a contradiction, by their labels. @type {(sketch: Sketch, result: Contradiction | UnreachableMean) => [string, Partial<Sketch>][]} */
export function remedies(sketch, result) {
  if (result.kind === "unreachable") {
    const mean = nearestMean(sketch, result)
    return [[`Use mean ${written(mean, 14)}`, {mean}]]
  }
  const roundedUp = (/** @type {number} */ value) => roundedOutward(value, magnitude(value) - 3, true)
  const tolerance = roundedUp(sketch.tolerance + result.excess)
  /** @type {[string, Partial<Sketch>][]} */
  const found = [[`Use tolerance ${written(tolerance)}`, {tolerance}]]
  if (result.factor < Infinity) {
    const slope = roundedUp(sketch.slope * result.factor)
    found.push([`Use slope ${written(slope)}`, {slope}])
  }
  if (sketch.neverFalls && solve({...sketch, neverFalls: false}).kind !== "contradiction") {
    found.push(["Let it fall", {neverFalls: false}])
  }
  return found
}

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
