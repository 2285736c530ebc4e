// The arithmetic of a problem with one input, so that Explore can follow the pointer. It draws nothing.
// tests/app/test_line_js.py holds it against louq_core, and every allowance for rounding here is wider than the core's.
//
// As in the core, a *height* is a response's distance from the threshold, positive on the safe side, and 0 or less
// fails. A *place* is an input's distance from the low end of its range.

/**
 * @typedef {[number, number]} Pair
 * @typedef {{x: number, y: number, error: number}} Observation
 *
 * @typedef {object} Problem
 * @property {Observation[]} points
 * @property {Pair} range
 * @property {number} slope The steepest slope (L).
 * @property {boolean} neverFalls
 * @property {number} tolerance
 * @property {number} threshold
 * @property {"below" | "above"} fails
 * @property {number} mean The limit on the mean that holds failure back. It is not used beside a `service`.
 * @property {{mean: number, sd: number} | null} service A normal distribution of the input, cut to the range.
 *
 * @typedef {{x: number, y: number, weight: number, fails: boolean}} Atom
 * @typedef {{kind: "bound", proved: number, least: number, atoms: Atom[], line: Line}} Bound
 * @typedef {{kind: "unreachable", nearestMean: number, line: Line}} UnreachableMean
 * @typedef {{kind: "contradiction", pairs: Pair[], excess: number, factor: number}} Contradiction
 *   Each pair has the higher observation first. The first pair is the worst, and is `excess` too far apart. Slopes that
 *   are `factor` times as steep mend all pairs.
 * @typedef {Bound | UnreachableMean | Contradiction} Result
 */

// One operation on floats, or typing a decimal, changes a number by at most this share of it.
const UNIT_ROUNDOFF = 2 ** -53
// A term passes through fewer than 32 roundings here, and as many in the core. The rest is to spare.
const ROUNDING = 96 * UNIT_ROUNDOFF
// A reach is a rise between two computed places. It gets so many of those allowances, which is more than in the core.
const REACH_ROUNDINGS = 8
// As shares of the problem's scale: a height this small can fail, and a mean may be out of reach by this much.
const FAILING_HEIGHT = 2e-13
const MEAN_SLACK = 2e-12
// `normalCdf` is right to within this, and a sum of probabilities to within this share of it.
const CDF_ERROR = 2e-14
const SUM_ERROR = 4e-12
// A bound of exactly 0.2 comes out a few paddings higher, and should not read 0.2001. See louq_core/rounding.py.
const NOISE = 1e-11
const NOISE_SHARE = 1e-7
const PAIRS_KEPT = 200

// Envelopes

/**
 * @typedef {{up: number, down: number, width: number}} Slopes
 *   How fast a height can rise to the right (`up`) and to the left (`down`), over the places from 0 to `width`.
 * @typedef {{site: number, tip: number}} Cone
 * @typedef {Slopes & {sites: number[], rising: number[], falling: number[]}} Envelope
 *   The least of some cones. Between two neighbouring sites it is a *tent*, min(rising + up t, falling − down t). No
 *   tent is above the envelope anywhere, so the envelope is also the greatest of its tents.
 */

/** @type {(slopes: Slopes, cones: Cone[]) => Envelope} */
function envelopeOf({up, down, width}, cones) {
  const risingOf = (/** @type {Cone} */ cone) => cone.tip - up * cone.site
  const fallingOf = (/** @type {Cone} */ cone) => cone.tip + down * cone.site
  // A cone whose tip is inside another cone lies inside it everywhere.
  const fromLeft = newLows([...cones].sort((a, b) => a.site - b.site), risingOf)
  const kept = newLows(fromLeft.reverse(), fallingOf).reverse()
  const sites = kept.map((cone) => cone.site)
  return {up, down, width, sites, rising: [Infinity, ...kept.map(risingOf)], falling: [...kept.map(fallingOf), Infinity]}
}

/** The cones whose `level` is under that of all before them. @type {(cones: Cone[], level: (cone: Cone) => number) => Cone[]} */
function newLows(cones, level) {
  const kept = []
  for (const cone of cones) {
    if (kept.length === 0 || level(cone) < level(kept[kept.length - 1])) kept.push(cone)
  }
  return kept
}

/** How many of the rising `values` are under `limit`. @type {(values: number[], limit: number) => number} */
function countUnder(values, limit) {
  let low = 0
  let high = values.length
  while (low < high) {
    const middle = (low + high) >> 1
    if (values[middle] < limit) low = middle + 1
    else high = middle
  }
  return low
}

/** @type {(envelope: Envelope, place: number) => number} */
function heightAt({up, down, sites, rising, falling}, place) {
  const tent = countUnder(sites, place)
  return Math.min(rising[tent] + up * place, falling[tent] - down * place)
}

/**
 * The greatest height of a tent over the range: where its sides cross, or else at an end.
 * @type {(up: number, down: number, width: number, rising: number, falling: number) => number}
 */
function tentTop(up, down, width, rising, falling) {
  const atEnds = Math.min(rising + up * width, falling)
  if (up === 0 || down === 0) return atEnds
  return Math.min(atEnds, (down * rising + up * falling) / (up + down))
}

/** The place of that top. @type {(slopes: Slopes, rising: number, falling: number) => number} */
function tentPeak({up, down, width}, rising, falling) {
  if (falling <= rising) return 0
  return Math.min((falling - rising) / (up + down), width)
}

/**
 * The greatest height of an envelope under the lines `risingCap` + up t and `fallingCap` − down t.
 * @type {(envelope: Envelope, risingCap: number, fallingCap: number) => number}
 */
function summit({up, down, width, rising, falling}, risingCap, fallingCap) {
  let highest = -Infinity
  for (let tent = 0; tent < rising.length; tent++) {
    const top = tentTop(up, down, width, Math.min(rising[tent], risingCap), Math.min(falling[tent], fallingCap))
    if (top > highest) highest = top
  }
  return highest
}

/** The place of that summit. @type {(envelope: Envelope, risingCap: number, fallingCap: number) => number} */
function summitPlace(envelope, risingCap, fallingCap) {
  const {up, down, width} = envelope
  const rising = envelope.rising.map((line) => Math.min(line, risingCap))
  const falling = envelope.falling.map((line) => Math.min(line, fallingCap))
  const tops = rising.map((line, tent) => tentTop(up, down, width, line, falling[tent]))
  const best = tops.indexOf(Math.max(...tops))
  return tentPeak(envelope, rising[best], falling[best])
}

/** Every place in the range at which these envelopes may bend, in rising order. @type {(envelopes: Envelope[]) => number[]} */
function bends(envelopes) {
  const places = envelopes.flatMap((envelope) => [
    0,
    envelope.width,
    ...envelope.sites.filter((site) => site > 0 && site < envelope.width),
    ...envelope.rising.map((rising, tent) => tentPeak(envelope, rising, envelope.falling[tent])),
  ])
  return [...new Set(places)].sort((a, b) => a - b)
}

/** The closed stretches of the range where no cone is under 0. @type {(slopes: Slopes, cones: Cone[]) => Pair[]} */
function notUnderZero({up, down, width}, cones) {
  // A slope of 0 makes a cone's stretch endless on that side.
  const covered = cones.filter(({tip}) => tip < 0).map(({site, tip}) => [site + tip / down, site - tip / up])
  covered.sort((a, b) => Math.max(a[0], -1) - Math.max(b[0], -1))
  /** @type {Pair[]} */
  const stretches = []
  let from = 0
  for (const [start, end] of [...covered, [Infinity, Infinity]]) {
    if (from <= start && from <= width) stretches.push([from, Math.min(start, width)])
    from = Math.max(from, end)
  }
  return stretches
}

// A problem in heights and places

/**
 * @typedef {Slopes & {problem: Problem, side: number, rounding: number, tie: number, slack: number, margin: number}} Frame
 *   `rounding` covers a rise across the range. A height of `tie` can still fail. `margin` is the mean's height (a).
 * @typedef {object} Line All that the observations say, rounded outward.
 * @property {Frame} frame
 * @property {Envelope} ceiling The greatest height (Y⁺).
 * @property {Envelope} depth Minus the least height (−Y⁻).
 * @property {number[]} starts Of the stretches that can fail.
 * @property {number[]} ends
 * @property {Service | null} service
 * @property {number[]} shares For each stretch and one more, the share of runs in the stretches before it.
 */

/** @type {(problem: Problem) => Frame} */
function frameOf(problem) {
  const {slope, tolerance, threshold, mean, range: [low, high]} = problem
  const side = problem.fails === "below" ? 1 : -1
  const fall = problem.neverFalls ? 0 : slope
  const [up, down] = side > 0 ? [slope, fall] : [fall, slope]
  const margin = side * (mean - threshold)
  const scale = slope * (high - low) + tolerance
  const rounding = ROUNDING * (slope * Math.max(Math.abs(low), Math.abs(high)) + tolerance)
  const tie = FAILING_HEIGHT * (scale || Math.abs(margin) || 1) + ROUNDING * Math.abs(threshold)
  const slack = MEAN_SLACK * scale + rounding + ROUNDING * (Math.abs(threshold) + Math.abs(mean))
  const roundedMargin = margin - typingError(mean, threshold)
  return {problem, side, up, down, width: high - low, rounding, tie, slack, margin: roundedMargin}
}

/** How far response − threshold can lie from the difference of the decimals that were typed. @type {(response: number, threshold: number) => number} */
function typingError(response, threshold) {
  return 2 * UNIT_ROUNDOFF * (Math.abs(response) + Math.abs(threshold)) + ROUNDING * Math.abs(response - threshold)
}

/** How far rounding can move the tips of an observation's cones. @type {(frame: Frame, x: number, y: number, error: number) => number} */
function tipRounding({problem, rounding}, x, y, error) {
  return rounding + typingError(y, problem.threshold) + ROUNDING * (problem.slope * Math.abs(x) + error)
}

/** @type {(frame: Frame, y: number) => number} */
const toHeight = (frame, y) => frame.side * (y - frame.problem.threshold)
/** @type {(frame: Frame, height: number) => number} */
const toResponse = (frame, height) => frame.problem.threshold + frame.side * height
/** @type {(frame: Frame, x: number) => number} */
const toPlace = (frame, x) => x - frame.problem.range[0]
/** @type {(frame: Frame, place: number) => number} */
const toInput = (frame, place) => Math.min(frame.problem.range[0] + place, frame.problem.range[1])
/** The slopes of minus the height. @type {(slopes: Slopes) => Slopes} */
const reversed = ({up, down, width}) => ({up: down, down: up, width})

/**
 * The cones over `sign` × the height. They are rounded outward if `widen` is 1, and inward if it is −1.
 * @type {(frame: Frame, sign: number, widen?: number) => Cone[]}
 */
function conesOf(frame, sign, widen = 1) {
  return frame.problem.points.map(({x, y, error}) => {
    const apart = frame.problem.tolerance + error + widen * tipRounding(frame, x, y, error)
    return {site: toPlace(frame, x), tip: sign * toHeight(frame, y) + apart}
  })
}

/** @type {(cones: Cone[], by: number) => Cone[]} */
const raised = (cones, by) => cones.map(({site, tip}) => ({site, tip: tip + by}))

/** For observations that do not contradict each other. @type {(problem: Problem) => Line} */
function lineOf(problem) {
  const frame = frameOf(problem)
  const below = conesOf(frame, -1)
  const failing = notUnderZero(reversed(frame), raised(below, frame.tie))
  const service = serviceOf(problem)
  return {
    frame,
    ceiling: envelopeOf(frame, conesOf(frame, 1)),
    depth: envelopeOf(reversed(frame), below),
    starts: failing.map(([start]) => start),
    ends: failing.map(([, end]) => end),
    service,
    shares: service ? runningShares(service, failing) : [],
  }
}

/**
 * Tests every pair, since with a tolerance the envelopes of a bad pair need not cross.
 * @type {(problem: Problem) => Contradiction | null}
 */
function contradictionIn(problem) {
  const {points, slope, tolerance} = problem
  const fall = problem.neverFalls ? 0 : slope
  const {rounding} = frameOf(problem)
  const noise = points.map(({x, y, error}) => rounding + ROUNDING * (slope * Math.abs(x) + Math.abs(y) + error))
  /** @type {Contradiction} */
  const found = {kind: "contradiction", pairs: [], excess: 0, factor: 1}
  for (let higher = 0; higher < points.length; higher++) {
    for (let lower = 0; lower < points.length; lower++) {
      const step = points[higher].x - points[lower].x
      const allowed = step > 0 ? slope * step : fall * -step
      const needed = points[higher].y - points[lower].y - points[higher].error - points[lower].error - tolerance
      if (needed - noise[higher] - noise[lower] <= allowed) continue
      found.factor = Math.max(found.factor, allowed > 0 ? needed / allowed : Infinity)
      if (needed - allowed > found.excess) {
        found.excess = needed - allowed
        found.pairs = [[higher, lower], ...found.pairs.slice(0, PAIRS_KEPT - 1)]
      } else if (found.pairs.length < PAIRS_KEPT) found.pairs.push([higher, lower])
    }
  }
  return found.pairs.length > 0 ? found : null
}

// Service

/** @typedef {{shareUpTo: (place: number) => number, error: number}} Service `error` covers one stretch's share. */

/** Φ(z) = ½ + φ(z) (z + z³/3 + z⁵/15 + …). Beyond 8.5, less than 1e-17 is left. @type {(z: number) => number} */
export function normalCdf(z) {
  if (Math.abs(z) > 8.5) return z > 0 ? 1 : 0
  let sum = 0
  for (let term = z, odd = 3; sum + term !== sum; odd += 2) {
    sum += term
    term *= (z * z) / odd
  }
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI)
}

/** @type {(problem: Problem) => Service | null} */
function serviceOf({service, range: [low, high]}) {
  if (!service) return null
  const uncut = (/** @type {number} */ place) => normalCdf((place - (service.mean - low)) / service.sd)
  const cutBelow = uncut(0)
  const kept = uncut(high - low) - cutBelow
  const cdfError = CDF_ERROR + (4 * UNIT_ROUNDOFF * (Math.abs(low) + Math.abs(high))) / service.sd
  // A share is the quotient of two differences, so four values of the distribution function enter it.
  return {shareUpTo: (place) => (uncut(place) - cutBelow) / kept, error: (4 * cdfError) / kept}
}

/** @type {(service: Service, stretches: Pair[]) => number[]} */
function runningShares({shareUpTo}, stretches) {
  const shares = [0]
  for (const [start, end] of stretches) shares.push(shares[shares.length - 1] + shareUpTo(end) - shareUpTo(start))
  return shares
}

/** The share of runs in these stretches, rounded up. @type {(service: Service, share: number, stretches: number) => number} */
const paddedShare = (service, share, stretches) => Math.min(share * (1 + SUM_ERROR) + stretches * service.error, 1)

/** The share of runs that can fail and lie before `place`. @type {(line: Line, service: Service, place: number) => number} */
function failingShareUpTo({starts, ends, shares}, {shareUpTo}, place) {
  const passed = countUnder(ends, place)
  if (passed === starts.length || place <= starts[passed]) return shares[passed]
  return shares[passed] + shareUpTo(place) - shareUpTo(starts[passed])
}

// The bound

/**
 * P̂ with one more observation, whose cones have their tips at the heights `upper` and `lower` over `site`. Infinite tips
 * add nothing. NaN if no admissible response has the mean.
 * @type {(line: Line, site: number, upper: number, lower: number) => number}
 */
function probabilityWith(line, site, upper, lower) {
  const {frame, ceiling, starts, ends, service} = line
  const {up, down, margin} = frame

  // The new observation makes an open stretch safe. That leaves `first` and `last`, the outermost places that can fail.
  const clearance = lower - frame.tie
  const safeFrom = clearance > 0 ? site - clearance / up : site
  const safeTo = clearance > 0 ? site + clearance / down : site
  let first = starts.length > 0 ? starts[0] : Infinity
  let last = starts.length > 0 ? ends[ends.length - 1] : -Infinity
  if (safeFrom < first && first < safeTo) {
    const next = countUnder(ends, safeTo)
    first = next < starts.length ? Math.max(starts[next], safeTo) : Infinity
  }
  const canFail = first < Infinity
  if (canFail && safeFrom < last && last < safeTo) {
    const next = countUnder(ends, safeFrom)
    last = starts[next] <= safeFrom ? safeFrom : ends[next - 1]
  }

  // With a distribution, the least admissible response fails wherever any can.
  if (service) {
    if (!canFail) return 0
    const madeSafe = clearance > 0 ? failingShareUpTo(line, service, safeTo) - failingShareUpTo(line, service, safeFrom) : 0
    return paddedShare(service, line.shares[starts.length] - madeSafe, starts.length + (clearance > 0 ? 2 : 0))
  }

  // The new upper cone is the greater of these two lines, so a summit under it is the greater of two summits.
  const rising = upper - up * site
  const falling = upper + down * site
  // The reach R is the greatest height of a response that fails somewhere. It climbs from `first` or from `last`.
  let reach = -Infinity
  if (canFail) {
    const fromFirst = frame.problem.tolerance - up * first
    const fromLast = frame.problem.tolerance + down * last
    const rightward = Math.max(summit(ceiling, Math.min(fromFirst, rising), Infinity), summit(ceiling, fromFirst, falling))
    const leftward = Math.max(summit(ceiling, rising, fromLast), summit(ceiling, Infinity, Math.min(fromLast, falling)))
    reach = Math.max(rightward, leftward) + REACH_ROUNDINGS * frame.rounding
  }
  if (reach < margin) {
    const highest = Math.max(summit(ceiling, rising, Infinity), summit(ceiling, Infinity, falling))
    if (highest < margin - frame.slack) return NaN
  }
  // With no margin to balance, every run can fail if any can.
  if (margin <= frame.slack) return canFail ? 1 : 0
  // A seesaw: weight at the threshold, balanced about the mean by weight at the reach.
  if (reach <= margin) return 0
  return Math.min(1 - margin / reach + 4 * UNIT_ROUNDOFF, 1)
}

/** The bound, or why there is none. @type {(problem: Problem) => Result} */
export function solve(problem) {
  const contradiction = contradictionIn(problem)
  if (contradiction) return contradiction
  const line = lineOf(problem)
  const proved = probabilityWith(line, 0, Infinity, -Infinity)
  if (Number.isNaN(proved)) {
    const surelyReached = summit(envelopeOf(line.frame, conesOf(line.frame, 1, -1)), Infinity, Infinity)
    const highest = (surelyReached + summit(line.ceiling, Infinity, Infinity)) / 2
    return {kind: "unreachable", nearestMean: toResponse(line.frame, highest), line}
  }
  const atoms = proved > 0 && !line.service ? worstAtoms(line, proved) : []
  return {kind: "bound", proved, least: leastProbability(line), atoms, line}
}

/** Every run fails but those at inputs that may pass. @type {(line: Line) => number} */
function leastProbability({frame, service}) {
  // The ceiling is lowered here, since a response on the threshold fails.
  const passing = notUnderZero(frame, raised(conesOf(frame, 1, -1), -Number.MIN_VALUE))
  if (passing.length === 0) return 1
  if (!service) return 0
  return 1 - paddedShare(service, runningShares(service, passing)[passing.length], passing.length)
}

/** A scenario that attains the bound. No proof rests on it. @type {(line: Line, proved: number) => Atom[]} */
function worstAtoms({frame, ceiling, depth, starts, ends}, proved) {
  /** @type {(place: number, height: number, weight: number, fails: boolean) => Atom} */
  const atom = (place, height, weight, fails) => ({x: toInput(frame, place), y: toResponse(frame, height), weight, fails})
  const [first, last] = [starts[0], ends[ends.length - 1]]
  if (frame.margin <= frame.slack) {
    const place = climb(ceiling, first, summitPlace(ceiling, Infinity, Infinity), frame.margin)
    return [atom(place, Math.min(Math.max(frame.margin, -heightAt(depth, place)), 0), 1, true)]
  }
  const fromFirst = frame.problem.tolerance - frame.up * first
  const fromLast = frame.problem.tolerance + frame.down * last
  const [rightward, leftward] = [summit(ceiling, fromFirst, Infinity), summit(ceiling, Infinity, fromLast)]
  const climbsRight = rightward >= leftward - frame.slack
  const peak = climbsRight ? summitPlace(ceiling, fromFirst, Infinity) : summitPlace(ceiling, Infinity, fromLast)
  // A failure that is forced under 0 wastes mean. Moving it to where Y⁺ = 0 costs the peak nothing.
  const failure = climb(ceiling, climbsRight ? first : last, peak, 0)
  return [atom(failure, 0, proved, true), atom(peak, Math.max(rightward, leftward), 1 - proved, false)]
}

/** `start` if the envelope has `height` there, or else a place on the way to `peak` where it just does. @type {(envelope: Envelope, start: number, peak: number, height: number) => number} */
function climb(envelope, start, peak, height) {
  if (heightAt(envelope, start) >= height) return start
  let [under, over] = [start, peak]
  for (let halving = 0; halving < 60; halving++) {
    const middle = (under + over) / 2
    if (heightAt(envelope, middle) < height) under = middle
    else over = middle
  }
  return over
}

// What the figures ask, in the user's units

/** The least and the greatest admissible response at `x`. Infinite with no data. @type {(line: Line, x: number) => Pair} */
export function responsesAt({frame, ceiling, depth}, x) {
  const place = toPlace(frame, x)
  const [worst, best] = [toResponse(frame, -heightAt(depth, place)), toResponse(frame, heightAt(ceiling, place))]
  return frame.side > 0 ? [worst, best] : [best, worst]
}

/** The inputs between which `responsesAt` is straight. @type {(line: Line) => number[]} */
export function corners({frame, ceiling, depth}) {
  return bends([ceiling, depth]).map((place) => toInput(frame, place))
}

/** The stretches of the input that can fail. @type {(line: Line) => Pair[]} */
export function failingStretches({frame, starts, ends}) {
  return starts.map((start, n) => [toInput(frame, start), toInput(frame, ends[n])])
}

/**
 * P̂ after one more observation, which must be within its `error` of `responsesAt`. NaN if it refutes the mean.
 * @type {(line: Line, x: number, y: number, error: number) => number}
 */
export function withOneMore(line, x, y, error) {
  const height = toHeight(line.frame, y)
  const apart = line.frame.problem.tolerance + error + tipRounding(line.frame, x, y, error)
  return probabilityWith(line, toPlace(line.frame, x), height + apart, height - apart)
}

/**
 * The responses at `x` that a worst case may be forced through: the envelopes, and the steepest climbs from failure.
 * Exact observations there can be non-binding on a line of no width. They are lowered so that a tie still fails.
 * @type {(line: Line, x: number) => number[]}
 */
export function forcedResponses({frame, ceiling, depth, starts, ends}, x) {
  if (starts.length === 0) return []
  const place = toPlace(frame, x)
  const climbs = [frame.up * (place - starts[0]), frame.down * (ends[ends.length - 1] - place)]
  const lowered = climbs.map((height) => height - frame.tie - 4 * frame.rounding)
  return [heightAt(ceiling, place), -heightAt(depth, place), ...lowered].map((height) => toResponse(frame, height))
}

/**
 * The corners of an admissible response that attains the bound. With a distribution it is the worst envelope. Through
 * atoms, it has the allowed slopes and passes within T/2 of everything, plus a correction of at most T/2.
 * @type {(bound: Bound) => Pair[]}
 */
export function worstResponse({line, atoms}) {
  const {frame} = line
  if (atoms.length === 0) return corners(line).map((x) => [x, responsesAt(line, x)[frame.side > 0 ? 0 : 1]])
  const points = [...frame.problem.points, ...atoms.map(({x, y}) => ({x, y, error: 0}))]
  const through = lineOf({...frame.problem, points, tolerance: frame.problem.tolerance / 2})
  const middle = (/** @type {number} */ x) => (responsesAt(through, x)[0] + responsesAt(through, x)[1]) / 2
  const [from, to] = [atoms[0], atoms[atoms.length - 1]]
  const correction = (/** @type {number} */ x) => {
    const share = to.x === from.x ? 0 : Math.min(Math.max((x - from.x) / (to.x - from.x), 0), 1)
    return (1 - share) * (from.y - middle(from.x)) + share * (to.y - middle(to.x))
  }
  const inputs = [...corners(through), from.x, to.x].sort((a, b) => a - b)
  return inputs.map((x) => [x, middle(x) + correction(x)])
}

// Other bounds

/** McDiarmid's bound exp(−2 (a/D)²), with D the most that an admissible response can swing. @type {(line: Line) => number} */
export function mcdiarmid({frame, ceiling, depth}) {
  const {up, down, width, margin, problem: {tolerance}} = frame
  if (margin <= 0) return 1
  const tops = (/** @type {Envelope} */ envelope) => envelope.rising.map((rising, tent) => ({
    place: tentPeak(envelope, rising, envelope.falling[tent]),
    height: tentTop(envelope.up, envelope.down, width, rising, envelope.falling[tent]),
  }))
  const troughs = tops(depth)
  let swing = 0
  for (const peak of tops(ceiling)) {
    for (const trough of troughs) {
      // Moving the two apart lets the response climb further, and lowers what the envelopes allow: one more tent.
      const [allowed, step] = [peak.height + trough.height, peak.place - trough.place]
      if (allowed <= swing) continue
      const rightward = tentTop(up, down, width - step, tolerance + up * step, allowed)
      const leftward = tentTop(down, up, width + step, tolerance - down * step, allowed)
      swing = Math.max(swing, rightward, leftward)
    }
  }
  if (swing === 0) return 0
  // Beyond a ratio of 18 the bound would underflow to 0, which is too low.
  const ratio = Math.min(margin / (swing + 2 * frame.rounding), 18)
  return Math.min(Math.exp(-2 * ratio ** 2) * (1 + 2e-9), 1)
}

/** Whether this is the paper's example: a least mean, and at most one exact observation on [0, 1]. @type {(problem: Problem) => boolean} */
export function hasClosedForm({points, range, tolerance, fails, neverFalls, service}) {
  const exact = tolerance === 0 && points.every(({error}) => error === 0)
  return points.length <= 1 && exact && range[0] === 0 && range[1] === 1 && fails === "below" && !neverFalls && !service
}

/**
 * What the paper's printed formula gives where that is too low, or else null. It takes a strip of case (c) for case (b).
 * @type {(problem: Problem, proved: number) => number | null}
 */
export function misprinted({points: [{x, y}], slope, mean, threshold}, proved) {
  const [near, far] = [slope * Math.min(x, 1 - x), slope * Math.max(x, 1 - x)]
  const [height, margin] = [y - threshold, mean - threshold]
  if (near < 0 || margin <= 0 || height <= Math.max(near, far / 3) || height > (far - near) / 2) return null
  const printed = 1 - margin / Math.max(far - height, margin)
  return printed < proved - 1e-9 ? printed : null
}

// Rounding for show

/** An upper bound in units of its last decimal: 0.428571 gives 4286, and only 0 gives 0. @type {(probability: number, decimals: number) => number} */
export function unitsUp(probability, decimals) {
  return Math.ceil((probability - Math.min(NOISE, NOISE_SHARE * probability)) * 10 ** decimals)
}

/** The same for a lower bound. @type {(probability: number, decimals: number) => number} */
export function unitsDown(probability, decimals) {
  return Math.floor((probability + Math.min(NOISE, NOISE_SHARE * probability)) * 10 ** decimals)
}
