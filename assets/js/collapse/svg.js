// Drawings as SVG markup, in pixels. Colours are written out, so that a drawing can be saved as it stands.

const escaped = (value) => String(value).replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)

// `inner` is markup. Attributes are escaped here, and words in `words`.
export function tag(name, attributes, inner = "") {
  const written = Object.entries(attributes).map(([key, value]) => {
    return `${key}="${typeof value == "number" ? +value.toFixed(2) : escaped(value)}"`
  })
  return `<${name} ${written.join(" ")}>${inner}</${name}>`
}

export function words(text, x, y, fill, anchor = "start", more = {}) {
  return tag("text", {x, y, fill, "text-anchor": anchor, "dominant-baseline": "central", ...more}, escaped(text))
}

export function stroke(points, colour, width, more = {}) {
  const listed = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ")
  return tag("polyline", {points: listed, fill: "none", stroke: colour, "stroke-width": width, "stroke-linejoin": "round", ...more})
}

export function drawing({width, height}, stage, inner) {
  const frame = {xmlns: "http://www.w3.org/2000/svg", width, height, "font-family": "system-ui, sans-serif", "font-size": stage.font}
  return tag("svg", frame, tag("rect", {width, height, fill: stage.colours.card}) + inner)
}

// Generous for most letters, so that room left for a text is enough.
export const textWidth = (text, stage) => 0.62 * stage.font * String(text).length

export function shortened(text, room, stage) {
  const letters = Math.max(4, Math.floor(room / textWidth("x", stage)))
  return text.length > letters ? `${text.slice(0, letters - 1)}…` : text
}

export const figure = (value) => String(+value.toPrecision(6))

// At most about `most` round numbers from `low` to `high`.
export function roundTicks(low, high, most) {
  if (!(high > low)) return [low]
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough))
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * (1 - 1e-9))
  const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9)
  return Array.from({length: last - first + 1}, (_, n) => (first + n) * step)
}

export async function saveDrawing(svg, format, name) {
  const vectors = new Blob([new XMLSerializer().serializeToString(svg)], {type: "image/svg+xml"})
  if (format == "svg") return louq.download(`${name}.svg`, vectors)
  const image = Object.assign(new Image(), {src: URL.createObjectURL(vectors)})
  await image.decode()
  const canvas = Object.assign(document.createElement("canvas"), {width: 2 * image.width, height: 2 * image.height})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  URL.revokeObjectURL(image.src)
  canvas.toBlob((pixels) => louq.download(`${name}.png`, pixels))
}
