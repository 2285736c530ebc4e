// Shows a drawing from the server. Elements with data-pick report a click, and where in them it fell.

export function render({model}) {
  const box = document.createElement("div")
  const draw = () => {
    const focused = box.querySelector(":focus")?.getAttribute("data-pick")
    box.innerHTML = model.svg
    if (focused) box.querySelector(`[data-pick="${focused}"]`)?.focus({preventScroll: true})
  }
  // A press counts at once, since the drawing may be replaced before the release.
  box.addEventListener("pointerdown", ({target, button, clientX, clientY}) => {
    const picked = target.closest("[data-pick]")
    if (!picked || button != 0) return
    const {left, bottom, width, height} = picked.getBoundingClientRect()
    model.send_msg({pick: picked.dataset.pick, across: (clientX - left) / width, up: (bottom - clientY) / height})
  })
  box.addEventListener("keydown", (event) => {
    if (!event.target.dataset.pick || !["Enter", " "].includes(event.key)) return
    event.preventDefault()
    model.send_msg({pick: event.target.dataset.pick, across: 0.5, up: 0.5})
  })
  model.on("svg", draw)
  draw()
  return box
}
