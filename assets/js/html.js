// Shows markup from the server. Elements with data-action report their clicks or changes back.
export function render({model, el}) {
  const box = document.createElement("div")
  box.className = "html"
  const draw = () => {
    const focused = el.getRootNode().activeElement
    const scrolled = box.querySelector(".scroll")?.scrollTop
    const hasUnsentText = focused?.type == "text" && focused.value != focused.defaultValue && !focused.sent
    const typed = hasUnsentText ? focused.value : ""
    box.innerHTML = model.html
    if (scrolled) box.querySelector(".scroll")?.scrollTo(0, scrolled)
    if (!focused?.dataset.action) return
    const again = box.querySelector(`[data-action="${CSS.escape(focused.dataset.action)}"]`)
    again?.focus({preventScroll: true})
    if (again && typed) {
      again.value = typed
      again.addEventListener("blur", () => { if (!again.sent) report(again) }, {once: true})
    } else again?.select?.()
  }
  const report = (target) => {
    target.sent = true
    model.send_msg({action: target.dataset.action, value: target.type == "checkbox" ? target.checked : target.value})
  }
  box.addEventListener("click", ({target}) => { if (target.matches("button[data-action]")) report(target) })
  box.addEventListener("change", ({target}) => { if (target.dataset.action) report(target) })
  model.on("html", draw)
  draw()
  return box
}
