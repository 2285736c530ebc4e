// What the headline says: the bound in words, the other bounds, or a contradiction and its remedies.
import {hasClosedForm, mcdiarmid, misprinted, solve} from "../line.js"
import {magnitude, percent, probabilityDown, probabilityUp, rounded, roundedOutward, written} from "./numbers.js"
import {MEANINGS} from "./terms.js"

/** @import {Bound, Contradiction, UnreachableMean} from "../line.js" */
/** @import {Sketch} from "./sketch.js" */
/** @typedef {string | [string, string]} Phrase Plain text, or a term and its meaning. */

/** @type {(sketch: Sketch, bound: Bound) => Phrase[]} */
export function claim({labels, threshold, fails, service}, {proved, least}) {
  const amount = `${written(threshold, 10)} ${labels.unit}`.trim()
  const failure = `${labels.response} of ${amount} or ${fails === "below" ? "less" : "more"}`
  /** @type {Phrase[]} */
  const [run, runs] = [["run", MEANINGS.run], ["runs", MEANINGS.run]]
  if (proved === 0) return ["No ", run, ` gives ${failure}.`]
  if (least === 1) return ["Every ", run, ` gives ${failure}.`]
  const atLeast = percent(least, false)
  if (atLeast !== "0%" && proved === 1) return [`At least ${atLeast} of `, runs, ` give ${failure}, and every run could.`]
  if (atLeast !== "0%") return [`Between ${atLeast} and ${percent(proved, true)} of `, runs, ` give ${failure}.`]
  if (proved === 1) return ["Every ", run, ` could give ${failure}${service ? "" : ": the mean is not on the safe side"}.`]
  const most = service ? percent(proved, true) : `${(100 * Number(probabilityUp(proved))).toFixed(2)}%`
  return [`At most ${most} of `, runs, ` give ${failure}.`]
}

/** @type {(sketch: Sketch, bound: Bound) => Phrase[]} */
export function otherBounds(sketch, bound) {
  if (sketch.service) return ["That is the shaded part of the ", ["distribution", MEANINGS.service], ". The mean is not used."]
  /** @type {Phrase[]} */
  const phrases = [["McDiarmid's bound", MEANINGS.mcdiarmid], `: ${probabilityUp(mcdiarmid(bound.line))}. `]
  if (!sketch.misprint) {
    const blind = solve({...sketch, points: []})
    return blind.kind === "bound" ? [...phrases, ["With no data", MEANINGS.noData], `: ${probabilityUp(blind.proved)}.`] : phrases
  }
  phrases.push(["The paper's formula", MEANINGS.paper])
  if (!hasClosedForm(sketch) || sketch.points.length === 0) return [...phrases, " does not cover this."]
  const printed = misprinted(sketch, bound.proved)
  return [...phrases, printed === null ? " is right here." : `: ${probabilityDown(printed)}, too low.`]
}

/** @type {(sketch: Sketch, result: Contradiction | UnreachableMean) => string} */
export function cause(sketch, result) {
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
