// Plays a search's generations as they arrive. Messages only store steps; drawing waits for the browser's next frame.
import {drawBox, eased, poseOf} from "./box.js"
import {drawClimb} from "./climb.js"
import {drawing, saveDrawing} from "./svg.js"
import {TRACES, drawTraces} from "./traces.js"

// Generations in a second: slow while the risk still climbs by more than SETTLED of itself, then quick.
const SLOW = 11, QUICK = 60, SETTLED = 1e-4
const LONGEST_SECONDS = 20, EASING_SECONDS = 0.09
const LEAST_SPAN = 100

const saveButtons = (what) => ["png", "svg"].map((format) => {
  return `<button class="quiet" data-format="${format}" aria-label="Download the ${what} as ${format.toUpperCase()}">${format.toUpperCase()}</button>`
}).join("")

const PICTURE = `<section class="picture" data-file="louq-collapse">
  <div class="caption"><h3></h3>${saveButtons("corners")}</div>
  <div class="drawing" role="img" aria-label="The search's corners inside the inputs' ranges, and the risk found under the proved bound"></div>
  <div class="scrubber"><button class="button"></button><input type="range" min="0" aria-label="Generation"><output aria-live="off"></output></div>
  <p class="told"><b></b> <span></span></p>
</section>`

const traceButtons = Object.entries(TRACES).map(([kind, name]) => `<button data-kind="${kind}">${name}</button>`).join("")
const BESIDE = `<section class="traces" data-file="louq-traces">
  <div class="caption"><nav class="tabs" aria-label="Traces">${traceButtons}</nav>${saveButtons("traces")}</div>
  <div class="drawing" role="img" aria-label="The search's traces over the generations"></div>
</section>`

// Where the playing stands. `at` is a generation with a fraction, and `seen` the furthest that was shown.
class Playhead {
  constructor(run) {
    Object.assign(this, {run, at: 0, seen: 0, playing: true, pose: null})
    this.skips = matchMedia("(prefers-reduced-motion: reduce)").matches
  }

  get now() { return Math.floor(this.at) }

  advance(seconds, steps, isOver) {
    const last = steps.length - 1
    if (this.playing && last >= 0) {
      const isSettled = steps[last].best - steps[this.now].best <= SETTLED * steps[last].best
      const speed = Math.max(isSettled && isOver ? QUICK : SLOW, last / LONGEST_SECONDS)
      this.at = this.skips ? last : Math.min(last, this.at + speed * seconds)
    }
    if (isOver && this.at >= last) this.playing = false
    this.seen = Math.max(this.seen, this.now)
  }
}

export function render({model}) {
  const root = Object.assign(document.createElement("div"), {className: "html player"})
  root.innerHTML = model.traces ? PICTURE + BESIDE : PICTURE
  const find = (selector) => root.querySelector(selector)
  const [picture, traces] = root.querySelectorAll(".drawing"), play = find(".scrubber button"), scrubber = find("input")
  const stepsOf = new Map(), sizes = new Map(), drawn = new Map()
  let head = new Playhead(), kind = "positions", request = null, before = null

  // Only what has changed is touched, so that a still picture costs nothing and a press is not lost.
  const write = (element, property, value) => {
    if (drawn.get(element) !== value) element[property] = value
    drawn.set(element, value)
  }

  const drawPicture = (runs, step, span) => {
    const size = sizes.get(picture), {stage} = model, split = size.width - Math.max(0.3 * size.width, 12.5 * stage.font)
    const box = drawBox({left: 0, right: split - 4, top: 0, bottom: size.height}, stage, head.pose, step)
    const climb = drawClimb({left: split, right: size.width, top: 0, bottom: size.height}, stage, runs, head.now, span)
    write(picture, "innerHTML", drawing(size, stage, box + climb))
  }

  const tell = ({steps = [], outcome = ""} = {}, step) => {
    const isAtEnd = head.now >= steps.length - 1
    write(find("h3"), "textContent", step?.title ?? "Where will the search put the runs?")
    write(find(".told b"), "textContent", isAtEnd ? outcome : "")
    write(find(".told span"), "textContent", step?.story || (isAtEnd && outcome ? "" : model.stage.invitation))
    write(find("output"), "textContent", step ? `Generation ${head.now}` : "")
    write(play, "textContent", !step ? "Play" : head.playing ? "Pause" : isAtEnd ? "Replay" : "Play")
    play.disabled = scrubber.disabled = !step
    Object.assign(scrubber, {max: Math.max(0, steps.length - 1), value: head.now})
    for (const button of root.querySelectorAll("[data-kind]")) button.ariaCurrent = String(button.dataset.kind == kind)
  }

  const frame = (time) => {
    request = null
    if (!model.stage.inputs || !sizes.get(picture)?.width) return
    const seconds = before === null ? 0 : Math.min(0.25, (time - before) / 1000)
    const runs = model.runs.map((run) => ({...run, steps: stepsOf.get(run.id) ?? []})), [newest] = runs
    if (head.run !== newest?.id) head = new Playhead(newest?.id)
    head.advance(seconds, newest?.steps ?? [], newest?.outcome !== "")

    const step = newest?.steps[head.now], target = step && poseOf(step, model.stage)
    head.pose = target && head.pose && !head.skips ? eased(head.pose, target, 1 - Math.exp(-seconds / EASING_SECONDS)) : target
    const span = Math.max(LEAST_SPAN, ...runs.map(({steps}) => steps.length - 1))
    drawPicture(runs, step, span)
    if (traces) {
      const size = sizes.get(traces), moment = {now: head.now, last: head.seen, span}
      write(traces, "innerHTML", drawing(size, model.stage, drawTraces(size, model.stage, kind, runs, moment)))
    }
    tell(newest, step)

    const isMoving = head.pose !== target || (head.playing && step && head.now < newest.steps.length - 1)
    before = isMoving ? time : null
    if (isMoving) redraw()
  }
  const redraw = () => { request ??= requestAnimationFrame(frame) }

  play.onclick = () => {
    if (!head.playing && head.now >= Number(scrubber.max)) head.at = 0
    Object.assign(head, {playing: !head.playing, skips: false})
    redraw()
  }
  scrubber.oninput = () => {
    Object.assign(head, {at: Number(scrubber.value), playing: false})
    redraw()
  }
  root.onclick = ({target}) => {
    const section = target.closest("section")
    if (target.dataset.format) saveDrawing(section.querySelector("svg"), target.dataset.format, section.dataset.file)
    if (target.dataset.kind) {
      kind = target.dataset.kind
      redraw()
    }
  }

  const resizing = new ResizeObserver((entries) => {
    for (const {target, contentRect: {width, height}} of entries) sizes.set(target, {width, height})
    redraw()
  })
  for (const element of root.querySelectorAll(".drawing")) resizing.observe(element)
  model.on("msg:custom", ({run, first, steps}) => {
    const had = stepsOf.get(run) ?? []
    if (first <= had.length) stepsOf.set(run, had.slice(0, first).concat(steps))
    redraw()
  })
  model.on("runs", () => {
    const oldest = model.runs.at(-1)?.id ?? -Infinity
    for (const run of stepsOf.keys()) if (run < oldest) stepsOf.delete(run)
    redraw()
  })
  model.on("stage", redraw)
  model.on("remove", () => {
    resizing.disconnect()
    cancelAnimationFrame(request)
  })
  model.send_msg({ready: true})
  return root
}
