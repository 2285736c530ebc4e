// The theme, as the page's style sheet gives it. The colours are those of louq_app/present/theme.py.

const NAMES = /** @type {const} */ ([
  "card", "tint", "line", "edge", "ink", "muted", "bound", "feasible", "failure", "failureText", "mean", "witness", "proposal",
])

/**
 * @typedef {Record<(typeof NAMES)[number], string>} Colours
 * @typedef {{colours: Colours, dark: boolean, scale: number, weight: number, still: boolean}} Look
 *   `scale` multiplies the sizes of type and dots, and `weight` the widths of lines. `still` asks for no animation.
 */

/** @type {() => Look} */
export function currentLook() {
  const root = document.documentElement
  const style = getComputedStyle(root)
  const variable = (/** @type {string} */ name) => `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`
  const colours = Object.fromEntries(NAMES.map((name) => [name, style.getPropertyValue(variable(name)).trim()]))
  const scale = Number.parseFloat(style.fontSize) / 14
  return {
    colours: /** @type {Colours} */ (colours),
    dark: root.dataset.theme === "dark",
    scale,
    weight: root.dataset.presenter === "true" ? 1.7 : scale,
    still: matchMedia("(prefers-reduced-motion: reduce)").matches,
  }
}

/** The red, green and blue of "#rrggbb". @type {(colour: string) => number[]} */
export const channels = (colour) => [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))

/** @type {(from: string, to: string, share: number) => string} */
export function mixed(from, to, share) {
  const ends = channels(to)
  const mix = channels(from).map((start, n) => Math.round(start + share * (ends[n] - start)))
  return `#${mix.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`
}

/** So many colours, evenly spaced along `stops`. @type {(stops: string[], count: number) => string[]} */
export function ramp(stops, count) {
  return Array.from({length: count}, (_, n) => {
    const position = (n / (count - 1)) * (stops.length - 1)
    const stop = Math.min(Math.floor(position), stops.length - 2)
    return mixed(stops[stop], stops[stop + 1], position - stop)
  })
}
