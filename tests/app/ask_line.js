// Answers test_line_js.py. Standard input has a list of sketches, each with places to `probe`.
import {readFileSync} from "node:fs"
import {probabilityUp} from "../../assets/js/explore/numbers.js"
import {claim, remedies} from "../../assets/js/explore/sentences.js"
import * as line from "../../assets/js/line.js"

function answer({probe, ...sketch}) {
  const result = line.solve(sketch)
  if (result.kind !== "bound") return {kind: result.kind, pairs: result.pairs, remedies: remedies(sketch, result)}
  const oneMore = ([x, y, error]) => {
    const [least, greatest] = line.responsesAt(result.line, x)
    if (y < least - error || y > greatest + error) return "contradiction"
    const probability = line.withOneMore(result.line, x, y, error)
    return Number.isNaN(probability) ? "unreachable" : probability
  }
  return {
    ...result,
    line: undefined,
    headline: probabilityUp(result.proved),
    claim: claim(sketch, result).map((phrase) => (typeof phrase === "string" ? phrase : phrase[0])).join(""),
    failing: line.failingStretches(result.line),
    worst: line.worstResponse(result),
    mcdiarmid: line.mcdiarmid(result.line),
    misprinted: line.hasClosedForm(sketch) && sketch.points.length === 1 ? line.misprinted(sketch, result.proved) : null,
    oneMore: probe.map(oneMore),
    forced: probe.map(([x]) => line.forcedResponses(result.line, x).map((y) => [y, oneMore([x, y, 0])])),
  }
}

const {sketches, deviations} = JSON.parse(readFileSync(0, "utf8"))
console.log(JSON.stringify({answers: sketches.map(answer), cdf: deviations.map(line.normalCdf)}))
