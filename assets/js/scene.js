// A rotatable 3-D figure. Plotly comes with Panel, but is large, so it is fetched only when first needed.
export function render({model}) {
  const box = Object.assign(document.createElement("div"), {className: "scene", role: "img", ariaLabel: model.label})
  louq.plotly ??= new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), {src: model.library, onload, onerror}))
  })
  const draw = async () => {
    await louq.plotly
    const {data, layout} = JSON.parse(model.figure)
    if (box.isConnected) Plotly.react(box, data, layout, {displayModeBar: false})
  }
  const save = Object.assign(document.createElement("button"), {className: "quiet corner", textContent: "PNG"})
  save.ariaLabel = `Download ${model.label} as PNG`
  save.onclick = () => Plotly.downloadImage(box, {format: "png", filename: "louq-3d", width: 1200, height: 900})
  const resizing = new ResizeObserver(() => { if (box.data && box.clientWidth) Plotly.Plots.resize(box) })
  resizing.observe(box)
  model.on("figure", draw)
  model.on("after_render", draw)
  model.on("remove", () => { resizing.disconnect(); window.Plotly?.purge(box) })
  const frame = Object.assign(document.createElement("div"), {className: "scene"})
  frame.append(box, save)
  return frame
}
