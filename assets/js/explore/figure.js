// A card with a title, a canvas, and buttons to enlarge or download it.
import {drawKey, keyHeight, painterFor} from "./axes.js"
import {button, download, make, setText, term} from "./dom.js"
import {drawOnCanvas, svgText} from "./marks.js"

/** @import {Pair} from "../line.js" */
/** @import {Key} from "./axes.js" */
/** @import {Scene} from "./pad.js" */
/** @import {Painter} from "./painter.js" */
/** @import {Sketch} from "./sketch.js" */
/**
 * @typedef {object} Plot What one figure shows, and what the pointer means on it.
 * @property {(scene: Scene) => string} title
 * @property {(scene: Scene) => string} meaning
 * @property {(scene: Scene) => Key} key
 * @property {(painter: Painter, scene: Scene) => void} draw
 * @property {(scene: Scene) => boolean} showsPoints Whether there are points to drag, and clicks count.
 * @property {(scene: Scene, x: number, y: number) => Sketch} clicked
 * @property {(scene: Scene, x: number, y: number) => string} [describe] What a click here would give.
 * @property {(right: number, down: number) => void} [turn] Hears of a drag, where there are no points.
 */

// A downloaded PNG has at least so many pixels for each on the page.
const PNG_RATIO = 2
// Anything smaller has no room for a plot.
const LEAST_SIZE = 150

export class Figure {
  /** @type {Painter | null} */
  painter = null
  /** @type {Pair} */
  size = [0, 0]

  /**
   * @param {string} name
   * @param {Plot} plot
   * @param {() => void} toggleSize
   */
  constructor(name, plot, toggleSize) {
    this.plot = plot
    this.title = term("", "")
    // Scripts find a figure by its name, and ask it where an input and a response are in the window.
    this.canvas = Object.assign(make("canvas", {role: "img"}), {pixelOf: this.inWindow.bind(this)})
    this.canvas.dataset.plot = name
    this.room = make("div", {className: "room"}, this.canvas)
    this.resize = button("Enlarge", toggleSize, "quiet resize")
    this.saves = [button("PNG", () => this.savePng(), "quiet"), button("SVG", () => this.saveSvg(), "quiet")]
    const caption = make("div", {className: "caption"}, make("h3", {}, this.title), this.resize, ...this.saves)
    this.element = make("section", {className: `pad-card figure ${name}`}, caption, this.room)
  }

  /** @type {(x: number, y: number) => Pair | null} */
  inWindow(x, y) {
    if (!this.painter) return null
    const [{left, top}, [right, down]] = [this.canvas.getBoundingClientRect(), this.painter.pixel(x, y)]
    return [left + right, top + down]
  }

  get hasRoom() {
    return Math.min(...this.size) >= LEAST_SIZE
  }

  /** The pixels that its key needs. @type {(scene: Scene) => number} */
  footer(scene) {
    return keyHeight(scene.look, this.size[0], this.plot.key(scene))
  }

  /** Gives whether it wants to be drawn again. @type {(scene: Scene, footer: number) => boolean} */
  draw(scene, footer) {
    const {plot, canvas, size} = this
    const key = plot.key(scene)
    const painter = painterFor(scene.look, size, scene.sketch, footer)
    Object.assign(painter, {seconds: scene.seconds, memory: scene.memory})
    plot.draw(painter, scene)
    painter.finish()
    drawKey(painter, key, footer)
    const [width, height] = size.map((length) => Math.round(length * devicePixelRatio))
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, {width, height})
      Object.assign(canvas.style, {width: `${size[0]}px`, height: `${size[1]}px`})
    }
    drawOnCanvas(canvas, painter.marks, devicePixelRatio)
    this.painter = painter
    if (!scene.moving) this.describe(scene, key)
    return painter.animated
  }

  /** @type {(scene: Scene, key: Key) => void} */
  describe(scene, key) {
    const title = this.plot.title(scene)
    setText(this.title, title)
    this.title.setAttribute("aria-description", this.plot.meaning(scene))
    this.canvas.ariaLabel = title
    this.canvas.setAttribute("aria-description", key.entries.map(({name, meaning}) => `${name}: ${meaning}`).join(" "))
    for (const save of this.saves) save.ariaLabel = `Download ${title} as ${save.textContent}`
    this.resize.ariaLabel = `${this.resize.textContent} ${title}`
  }

  get fileName() {
    return `louq-${this.canvas.dataset.plot?.replace("_", "-")}`
  }

  savePng() {
    const ratio = Math.max(PNG_RATIO, devicePixelRatio)
    const canvas = make("canvas", {width: this.size[0] * ratio, height: this.size[1] * ratio})
    drawOnCanvas(canvas, this.painter?.marks ?? [], ratio)
    canvas.toBlob((blob) => blob && download(`${this.fileName}.png`, blob))
  }

  saveSvg() {
    download(`${this.fileName}.svg`, new Blob([svgText(this.painter?.marks ?? [], ...this.size)], {type: "image/svg+xml"}))
  }
}
