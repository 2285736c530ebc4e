// A slider with a box for an exact value. While it moves, only the newest value waits for the server.
export function render({model}) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
  const name = make("label", {htmlFor: "exact"})
  const exact = make("input", {id: "exact", type: "text", inputMode: "decimal", autocomplete: "off"})
  const range = make("input", {type: "range"})
  const channel = louq.channel((message) => model.send_msg(message))
  let moving = false
  const draw = () => {
    name.textContent = name.title = model.label
    range.ariaLabel = `${model.label}, slider`
    if (moving) return
    Object.assign(range, {min: model.start, max: model.end, step: model.step})
    range.value = exact.value = model.value
  }
  range.oninput = () => {
    moving = true
    exact.value = range.value
    channel.send({text: range.value, final: false})
  }
  // A slider that ends where it began fires no change, yet its gesture must end.
  range.onchange = range.onpointerup = range.onblur = () => {
    if (moving) channel.send({text: range.value, final: true})
    moving = false
  }
  exact.onchange = () => channel.send({text: exact.value, final: true})
  model.on("msg:custom", channel.done)
  for (const property of ["label", "value", "start", "end", "step"]) model.on(property, draw)
  draw()
  const box = make("div", {className: "setting"})
  box.append(name, range, exact)
  return box
}
