// What stands around a plot: its axes, its key and its colour bar.
import {textWidth} from "./marks.js"
import {ticks, tidy, written} from "./numbers.js"
import {cornersOf, Painter} from "./painter.js"
import {MEANINGS} from "./terms.js"

/** @import {Pair} from "../line.js" */
/** @import {Look} from "./look.js" */
/** @import {Style} from "./marks.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {{name: string, meaning: string, swatch: "area" | "line" | "dot", style: Style}} KeyEntry
 * @typedef {{title: string, meaning: string, colours: string[], top: number}} ColourBar
 * @typedef {{entries: KeyEntry[], bar?: ColourBar}} Key
 */

// In pixels, before the look's scale.
const AXIS_HEIGHT = 40
const STRIP_HEIGHT = 58
const KEY_ROW = 19
const BAR_HEIGHT = 32
const SWATCH = 18
// The plot goes this share of its width beyond the inputs, so that a dot at an end clears the axis.
const PADDING = 0.045

/** @type {(look: Look, width: number, entries: KeyEntry[]) => {entry: KeyEntry, left: number, row: number}[]} */
function keyLayout({scale}, width, entries) {
  let [left, row] = [0, 0]
  return entries.map((entry) => {
    const length = (SWATCH + 5) * scale + textWidth(entry.name, 12 * scale)
    if (left > 0 && left + length > width - 8) [left, row] = [0, row + 1]
    const placed = {entry, left: left + 4, row}
    left += length + 13 * scale
    return placed
  })
}

/** @type {(look: Look, width: number, key: Key) => number} */
export function keyHeight(look, width, {entries, bar}) {
  const rows = (keyLayout(look, width, entries).at(-1)?.row ?? -1) + 1
  return (rows * KEY_ROW + (bar ? BAR_HEIGHT : 0)) * look.scale
}

/** A painter whose plot leaves `footer` pixels for the key. @type {(look: Look, size: Pair, sketch: Sketch, footer: number) => Painter} */
export function painterFor(look, size, sketch, footer) {
  const {scale} = look
  const inputs = [...sketch.range, ...sketch.points.map((point) => point.x)]
  const [low, high] = [Math.min(...inputs), Math.max(...inputs)]
  const widest = Math.max(26 * scale, ...ticks(sketch.view, 8).map((tick) => textWidth(written(tick, 12), 12 * scale)))
  const axis = Math.round(size[1] - footer - AXIS_HEIGHT * scale)
  const bottom = sketch.service ? Math.round(axis - STRIP_HEIGHT * scale) : axis
  const box = {left: Math.round(widest + 27 * scale), top: Math.round(8 * scale), right: Math.round(size[0] - 4), bottom}
  const painter = new Painter(look, size, box, [low - PADDING * (high - low), high + PADDING * (high - low)], sketch.view)
  if (sketch.service) painter.strip = {...box, top: bottom, bottom: axis}
  painter.shape([cornersOf({left: 0, top: 0, right: size[0] + 1, bottom: size[1] + 1})], {fill: look.colours.card})
  return painter
}

/** @type {(painter: Painter, sketch: Sketch, grid: boolean) => void} */
export function drawAxes(painter, sketch, grid) {
  const {box, colours, look: {scale, weight}} = painter
  const base = (painter.strip ?? box).bottom
  const crisp = (/** @type {number} */ pixel) => Math.floor(pixel) + 0.5
  const digits = Math.max(...ticks(painter.across, 6).map((tick) => written(tick, 12).length))
  const across = ticks(painter.across, Math.min(11, (box.right - box.left) / (Math.max(48, 12 * digits) * scale)))
  const up = ticks(painter.view, Math.min(8, (box.bottom - box.top) / (26 * scale)))
  const lefts = across.map((x) => crisp(painter.pixel(x, 0)[0]))
  const tops = up.map((y) => crisp(painter.pixel(0, y)[1]))
  const [hairline, left] = [1 / weight, box.left - 0.5]
  if (grid) {
    painter.path(lefts.map((x) => [[x, box.top], [x, box.bottom]]), {stroke: colours.line, width: hairline, alpha: 0.7})
    painter.path(tops.map((y) => [[box.left, y], [box.right, y]]), {stroke: colours.line, width: hairline, alpha: 0.7})
  }
  const style = {stroke: colours.edge, width: hairline}
  painter.path([[[left, box.top], [left, box.bottom]], [[left, base + 0.5], [box.right, base + 0.5]]], style)
  painter.path(lefts.map((x) => [[x, base], [x, base + 5]]), style)
  painter.path(tops.map((y) => [[left - 4, y], [left, y]]), style)
  for (const [n, x] of across.entries()) painter.text(written(x, 12), [lefts[n], base + 13 * scale])
  for (const [n, y] of up.entries()) painter.text(written(y, 12), [left - 7, tops[n]], {align: "right"})

  const [centre, middle] = [(box.left + box.right) / 2, (box.top + box.bottom) / 2]
  painter.text(sketch.labels.x, [centre, base + 29 * scale], {size: 13})
  painter.text(sketch.labels.y, [9 * scale, middle], {size: 13, upright: true})
  painter.notes.push(
    {box: {left: centre - 50, right: centre + 50, top: base + 20 * scale, bottom: base + 38 * scale}, text: MEANINGS.input},
    {box: {left: 0, right: 18 * scale, top: middle - 50, bottom: middle + 50}, text: MEANINGS.response},
  )
}

/** Text with a dotted line under it, which explains itself. Gives its right end. @type {(painter: Painter, text: string, meaning: string, at: Pair) => number} */
function drawTerm(painter, text, meaning, [left, middle]) {
  const {scale, weight} = painter.look
  const right = left + textWidth(text, 12 * scale)
  const under = Math.round(middle + 7 * scale) + 0.5
  painter.text(text, [left, middle], {align: "left"})
  painter.path([[[left, under], [right, under]]], {stroke: painter.colours.edge, width: 1 / weight, dash: [1, 2]})
  painter.notes.push({box: {left, right, top: middle - 9 * scale, bottom: middle + 9 * scale}, text: meaning})
  return right
}

/** In the last `footer` pixels of the figure. @type {(painter: Painter, key: Key, footer: number) => void} */
export function drawKey(painter, {entries, bar}, footer) {
  const {look, size: [width, height]} = painter
  const {scale} = look
  if (bar) drawBar(painter, bar, height - footer)
  for (const {entry, left, row} of keyLayout(look, width, entries)) {
    const middle = height - footer + ((bar ? BAR_HEIGHT : 0) + (row + 0.5) * KEY_ROW) * scale
    const right = left + SWATCH * scale
    if (entry.swatch === "dot") painter.circles([[(left + right) / 2, middle]], 5, entry.style)
    else if (entry.swatch === "line") painter.path([[[left, middle], [right, middle]]], entry.style)
    else painter.shape([cornersOf({left, right, top: middle - 6 * scale, bottom: middle + 6 * scale})], entry.style)
    drawTerm(painter, entry.name, entry.meaning, [right + 5 * scale, middle])
  }
}

/** @type {(painter: Painter, bar: ColourBar, top: number) => void} */
function drawBar(painter, bar, top) {
  const {scale} = painter.look
  const left = drawTerm(painter, bar.title, bar.meaning, [4, top + 9 * scale]) + 12 * scale
  const length = Math.min(painter.size[0] - 16 * scale - left, 420 * scale)
  const edge = (/** @type {number} */ band) => Math.round(left + (length * band) / bar.colours.length)
  for (const [band, fill] of bar.colours.entries()) {
    painter.shape([cornersOf({left: edge(band), right: edge(band + 1), top: top + 4 * scale, bottom: top + 14 * scale})], {fill})
  }
  const fifthIsRound = tidy(bar.top / 5, 1) === tidy(bar.top / 5)
  const parts = fifthIsRound && length > 5 * textWidth(`${written(bar.top / 5)}00`, 11 * scale) ? 5 : 2
  for (let part = 0; part <= parts; part++) {
    painter.text(written((bar.top * part) / parts), [left + (length * part) / parts, top + 23 * scale], {size: 11})
  }
}
