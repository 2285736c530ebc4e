// Pictures that are filled one column of pixels at a time, with smooth edges.
import {channels} from "./look.js"
import {contextOf} from "./marks.js"

// An edge is found to within this many pixels.
const EDGE_PRECISION = 1 / 8

/** A colour as the four bytes of a pixel, read as one number. @type {(colour: string) => number} */
export function packed(colour) {
  return new Int32Array(Uint8Array.of(...channels(colour), 255).buffer)[0]
}

export class Raster {
  constructor() {
    this.canvas = Object.assign(document.createElement("canvas"), {width: 1, height: 1})
    this.image = new ImageData(1, 1)
    this.pixels = new Int32Array(this.image.data.buffer)
    this.width = 1
    this.height = 1
  }

  /** @type {(width: number, height: number, background: number) => void} */
  clear(width, height, background) {
    if (this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, {width, height})
      this.image = new ImageData(width, height)
      this.pixels = new Int32Array(this.image.data.buffer)
    }
    this.width = width
    this.height = height
    this.pixels.fill(background)
  }

  /** Lays a `share` of `colour` over one pixel, two bytes at a time. @type {(column: number, row: number, colour: number, share: number) => void} */
  blend(column, row, colour, share) {
    if (row < 0 || row >= this.height) return
    const at = row * this.width + column
    const [old, more] = [this.pixels[at], Math.round(256 * share)]
    const even = Math.imul(old & 0xff00ff, 256 - more) + Math.imul(colour & 0xff00ff, more)
    const odd = Math.imul((old >>> 8) & 0xff00ff, 256 - more) + Math.imul((colour >>> 8) & 0xff00ff, more)
    this.pixels[at] = ((even >>> 8) & 0xff00ff) | (odd & 0xff00ff00)
  }

  /**
   * Fills the rows `from` to `to`. The last pixel is filled whole, for the run below to blend into.
   * @type {(column: number, from: number, to: number, colour: number) => void}
   */
  run(column, from, to, colour) {
    const {pixels, width} = this
    const [first, end] = [Math.max(Math.ceil(from), 0), Math.min(to, this.height)]
    this.blend(column, first - 1, colour, first - from)
    for (let row = first; row < end; row++) pixels[row * width + column] = colour
  }

  /** A line one pixel thick, centred on `row`. @type {(column: number, row: number, colour: number, share: number) => void} */
  stroke(column, row, colour, share) {
    const upper = Math.floor(row - 0.5)
    const lowerPart = row - 0.5 - upper
    this.blend(column, upper, colour, share * (1 - lowerPart))
    this.blend(column, upper + 1, colour, share * lowerPart)
  }

  /** Gives the finished picture. */
  finish() {
    contextOf(this.canvas).putImageData(this.image, 0, 0)
    return this.canvas
  }
}

/**
 * Cuts the rows `from` to `to` into runs of one shade. It samples every `step` rows, and halves its way to each edge.
 * @type {(from: number, to: number, step: number, shadeAt: (row: number) => number, found: (from: number, to: number, shade: number) => void) => void}
 */
export function findRuns(from, to, step, shadeAt, found) {
  let start = from
  let row = from
  let shade = shadeAt(from)
  while (row < to) {
    let next = Math.min(row + step, to)
    let nextShade = shadeAt(next)
    while (nextShade !== shade && next - row > EDGE_PRECISION) {
      const middle = (row + next) / 2
      const middleShade = shadeAt(middle)
      if (middleShade === shade) row = middle
      else {
        next = middle
        nextShade = middleShade
      }
    }
    if (nextShade !== shade) {
      found(start, next, shade)
      start = next
      shade = nextShade
    }
    row = next
  }
  found(start, to, shade)
}
