// Tells Python of each event of one name that reaches the window.

export function render({model}) {
  const tell = () => model.send_msg("heard")
  window.addEventListener(model.event, tell)
  model.on("remove", () => window.removeEventListener(model.event, tell))
}
