// Shows markup from the server. Elements with data-action report their clicks or changes back.

// Makes the children of `shown` like those of `wanted`, and keeps every element that still has the same job.
function patch(shown, wanted) {
  const news = [...wanted.childNodes]
  while (shown.childNodes.length > news.length) shown.lastChild.remove()
  news.forEach((next, position) => {
    const node = shown.childNodes[position]
    if (!node) shown.append(next)
    else if (node.nodeName != next.nodeName || node.dataset?.action != next.dataset?.action) node.replaceWith(next)
    else if (node.nodeType == Node.ELEMENT_NODE) patchElement(node, next)
    else if (node.nodeValue != next.nodeValue) node.nodeValue = next.nodeValue
  })
}

function patchElement(node, next) {
  // A control follows the server only when the server's value changes. Otherwise it keeps what the user is entering.
  if (node.type == "text" && node.defaultValue != next.defaultValue && !node.unsent) node.value = next.defaultValue
  if (node.type == "checkbox" && node.defaultChecked != next.defaultChecked) node.checked = next.defaultChecked
  if (node.nodeName == "OPTION" && next.defaultSelected && !node.defaultSelected) node.selected = true
  for (const name of node.getAttributeNames()) if (!next.hasAttribute(name)) node.removeAttribute(name)
  for (const {name, value} of next.attributes) if (node.getAttribute(name) != value) node.setAttribute(name, value)
  patch(node, next)
}

// A press clicks only if it ends on the element where it began. So this gives a `draw` that waits while the pointer or
// the space bar is down in `box`.
function betweenPresses(box, draw) {
  let pressed = false, overdue = false
  const hold = (endings) => {
    if (pressed) return
    pressed = true
    const listening = new AbortController()
    const release = () => {
      listening.abort()
      pressed = false
      setTimeout(() => { if (overdue) drawUnlessPressed() })  // after the click, which follows the release at once
    }
    for (const name of endings) window.addEventListener(name, release, {capture: true, signal: listening.signal})
    window.addEventListener("blur", release, {signal: listening.signal})
  }
  const drawUnlessPressed = () => {
    overdue = pressed
    if (!pressed) draw()
  }
  // The browser's own menus swallow the release, so a press that opens one holds nothing back.
  box.addEventListener("pointerdown", ({button, target}) => {
    if (button == 0 && !target.closest("select")) hold(["pointerup", "pointercancel", "contextmenu"])
  })
  box.addEventListener("keydown", ({key, target}) => {
    if (key == " " && target.matches("button, summary, [type=checkbox], [type=radio]")) hold(["keyup"])
  })
  return drawUnlessPressed
}

export function render({model, el}) {
  const box = document.createElement("div")
  box.className = "html"
  const draw = () => {
    if (model.in_place) return patch(box, Object.assign(document.createElement("div"), {innerHTML: model.html}))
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
    Object.assign(target, {sent: true, unsent: false})
    model.send_msg({action: target.dataset.action, value: target.type == "checkbox" ? target.checked : target.value})
  }
  box.addEventListener("click", ({target}) => { if (target.matches("button[data-action]")) report(target) })
  box.addEventListener("change", ({target}) => { if (target.dataset.action) report(target) })
  box.addEventListener("change", async ({target}) => {
    const [file] = target.dataset.upload ? target.files : []
    if (!file) return
    // One byte past the limit is enough for the reader to refuse the file.
    await louq.upload(model, file.slice(0, model.limit + 1), {upload: target.dataset.upload, name: file.name})
    target.value = ""
  })
  box.addEventListener("input", ({target}) => { target.unsent = true })
  box.addEventListener("focusout", ({target}) => { target.unsent = false })
  model.on("html", betweenPresses(box, draw))
  draw()
  return box
}
