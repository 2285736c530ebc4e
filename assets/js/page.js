// Helpers that the page's components share. Everything else happens in Python.
window.louq = {
  // One parsed style sheet for every component. Sending each its own copy slows the first page by half.
  styleComponents(css) {
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(css)
    const attach = Element.prototype.attachShadow
    Element.prototype.attachShadow = function (options) {
      const root = Object.assign(attach.call(this, options), {adoptedStyleSheets: [sheet]})
      root.addEventListener("change", ({target}) => {
        louq.entered = target.matches("[type=text], textarea") ? {box: target, at: performance.now()} : null
      })
      return root
    }
  },

  // Keeps one message in flight. A newer passing message replaces an older one, so lag cannot build up.
  channel(transmit) {
    let busy = false
    const waiting = []
    const next = () => {
      busy = waiting.length > 0
      if (busy) transmit(waiting.shift())
    }
    return {
      send(message) {
        if (waiting.at(-1)?.final === false) waiting.pop()
        waiting.push(message)
        if (!busy) next()
      },
      // The answer is painted first, so that the next message holds the very latest position.
      done: () => requestAnimationFrame(() => setTimeout(next)),
    }
  },

  // A message of over 16 MB closes the connection, so files go in pieces.
  async upload(model, blob, about) {
    const size = 1.5 * 2 ** 20
    for (let start = 0; start == 0 || start < blob.size; start += size) {
      const url = await new Promise((resolve, reject) => {
        const reader = new FileReader()
        reader.onload = () => resolve(reader.result)
        reader.onerror = reject
        reader.readAsDataURL(blob.slice(start, start + size))
      })
      const piece = url.includes(",") ? url.slice(url.lastIndexOf(",") + 1) : ""
      model.send_msg({...about, piece, first: start == 0, last: start + size >= blob.size})
    }
  },

  download(name, blob) {
    const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: name})
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60000)
  },

  notify(text, kind = "info") {
    const tray = document.getElementById("notices")
    for (const old of tray.children) if (old.firstChild.textContent == text) old.remove()
    const notice = Object.assign(document.createElement("div"), {className: `notice ${kind}`, role: "alert"})
    const close = Object.assign(document.createElement("button"), {textContent: "×", ariaLabel: "Dismiss"})
    close.onclick = () => notice.remove()
    notice.append(Object.assign(document.createElement("span"), {textContent: text}), close)
    tray.append(notice)
    if (kind == "error") louq.markRefused()
    while (tray.children.length > 3) tray.firstChild.remove()
    if (kind == "info") setTimeout(() => notice.remove(), 6000)
  },

  // A box keeps what was typed in it, so a refusal that follows an entry must show on the box itself.
  markRefused() {
    const {box, at} = louq.entered ?? {}
    if (!box || performance.now() - at > 4000) return
    const text = box.value
    Object.assign(box, {ariaInvalid: "true", title: "Refused. The value before it is still in use."})
    const watch = setInterval(() => {
      if (box.isConnected && box.value == text) return
      Object.assign(box, {ariaInvalid: null, title: ""})
      clearInterval(watch)
    }, 200)
  },

  // PNG is the figure as shown. For SVG it is drawn once more, off screen, as vectors.
  async saveFigure(id, format, name) {
    const shown = Bokeh.index.find_one_by_id(id)
    if (format == "png") return louq.download(`${name}.png`, await shown.export("png").to_blob())
    const {model, bbox: {width, height}} = shown
    const stage = document.body.appendChild(document.createElement("div"))
    stage.style = `position: fixed; top: 0; left: -10000px; display: flex; width: ${width}px; height: ${height}px`
    // A view chooses its backend as it is built, so the model has the other one only meanwhile.
    const quietly = {silent: true, sync: false}
    model.setv({output_backend: "svg"}, quietly)
    const view = await Bokeh.require("core/build_views").build_view(model)
    model.setv({output_backend: "canvas"}, quietly)
    view.build(stage)
    await view.ready
    await new Promise((resolve) => setTimeout(resolve, 200))
    louq.download(`${name}.svg`, await view.export("svg").to_blob())
    view.remove()
    stage.remove()
  },

  async copyLink(caveat) {
    // The clipboard's own interface exists on secure origins only, and a classroom's server is not one.
    const box = document.body.appendChild(Object.assign(document.createElement("textarea"), {value: location.href}))
    box.select()
    const copied = document.execCommand("copy")
    box.remove()
    const outcome = copied ? "Link copied." : "Copy the link from the address bar."
    louq.notify(caveat ? `${outcome} ${caveat}` : outcome, caveat ? "caution" : "info")
  },
}

// Bokeh asks the style sheets about every colour and width in every frame. Ours set none, and asking takes
// almost half of a repaint.
const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
if (visuals._get_css_value) visuals._get_css_value = () => ""

// Bokeh shifts a canvas by half a pixel before clearing it, which leaves slivers of old drawing at its left and top.
const layers = Bokeh.require("core/util/canvas").CanvasLayer.prototype, clearLayer = layers.clear
layers.clear = function () {
  if (this.backend == "svg") clearLayer.call(this)
  else this.ctx.clearRect(-1, -1, this.bbox.width + 2, this.bbox.height + 2)
}

document.addEventListener("click", (event) => {
  if (event.composedPath()[0].matches?.("button") && performance.now() - louq.entered?.at > 500) louq.entered = null
  const {save, figure, name, copy, caveat} = event.composedPath()[0].dataset ?? {}
  if (save) louq.saveFigure(figure, save, name)
  if (copy) louq.copyLink(caveat)
})
