// Numbers as text and back, and round numbers for axes.
import {unitsDown, unitsUp} from "../line.js"

/** @import {Pair} from "../line.js" */

// Beyond this, products of two numbers could overflow.
const LARGEST = 1e100
// Of a percentage. Further decimals would show the padding.
const MOST_DECIMALS = 8

/** What someone entered cannot be used. The message says why. */
export class BadInput extends Error {}

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high)

/** The default drops only rounding: 0.30000000000000004 gives 0.3. @type {(value: number, digits?: number) => number} */
export const tidy = (value, digits = 14) => Number(value.toPrecision(digits))

/** For reading, with a true minus sign. @type {(value: number, digits?: number) => string} */
export const written = (value, digits = 6) => String(tidy(value, digits)).replace(/^-/, "−")

/** @type {(probability: number) => string} */
export const probabilityUp = (probability) => (unitsUp(probability, 4) / 1e4).toFixed(4)

/** @type {(probability: number) => string} */
export const probabilityDown = (probability) => (unitsDown(probability, 4) / 1e4).toFixed(4)

/** A bound as a percentage, rounded `up` or down. A small one keeps three figures. @type {(probability: number, up: boolean) => string} */
export function percent(probability, up) {
  const decimals = clamp(2 - Math.floor(Math.log10(100 * probability * (1 + 1e-7))), 2, MOST_DECIMALS)
  const units = up ? unitsUp(probability, decimals + 2) : unitsDown(probability, decimals + 2)
  return units > 0 ? `${(units / 10 ** decimals).toFixed(decimals)}%` : "0%"
}

/** To a multiple of 10 ** `exponent`, moved only `up` or only down. @type {(value: number, exponent: number, up: boolean) => number} */
export function roundedOutward(value, exponent, up) {
  const steps = tidy(value / 10 ** exponent)
  return Number(`${up ? Math.ceil(steps) : Math.floor(steps)}e${exponent}`)
}

/** The exponent of the first digit. @type {(value: number) => number} */
export const magnitude = (value) => Math.floor(Math.log10(Math.abs(value) || 1))

/** To the nearest multiple of 10 ** `exponent`. @type {(value: number, exponent: number) => number} */
export const rounded = (value, exponent) => tidy(Math.round(value / 10 ** exponent) * 10 ** exponent, 15) + 0

/** A pointer's position, kept within its axis, to the digits that a pixel resolves. @type {(value: number, axis: Pair) => number} */
export function snapped(value, [low, high]) {
  return clamp(rounded(value, magnitude(high - low) - 3), low, high)
}

/** The least of 1, 2 and 5 times a power of ten that is `value` or more. @type {(value: number) => number} */
export function roundStep(value) {
  const steps = [1, 2, 5, 10].map((lead) => tidy(lead * 10 ** magnitude(value)))
  return steps.find((step) => step >= value * (1 - 1e-9)) ?? steps[3]
}

/** Round values on an axis, in at most so many `parts`. @type {(axis: Pair, parts: number) => number[]} */
export function ticks([low, high], parts) {
  const step = roundStep((high - low) / Math.max(parts, 2))
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)]
  return Array.from({length: last - first + 1}, (_, n) => tidy((first + n) * step))
}

/** A finite number as someone types it, with a decimal point or comma. @type {(text: string) => number} */
export function typed(text) {
  const plain = text.trim().replace("−", "-")
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    throw new BadInput(`"${text}" could mean ${text.replace(",", "")} or ${text.replace(",", ".")}. Type the one you mean.`)
  }
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain)) throw new BadInput(`"${text.slice(0, 40)}" is not a number.`)
  const value = Number(plain.replace(",", "."))
  if (Math.abs(value) >= LARGEST) throw new BadInput(`${text.slice(0, 40)} is too large. Use other units.`)
  return value
}
