// A button that uploads one file. A file that is too large never leaves the browser.
export function render({model}) {
  const input = Object.assign(document.createElement("input"), {type: "file", accept: model.accept, hidden: true})
  const button = Object.assign(document.createElement("button"), {className: "button", textContent: model.label})
  button.onclick = () => input.click()
  input.onchange = async () => {
    const [file] = input.files
    if (!file) return
    const limit = file.name.toLowerCase().endsWith(".toml") ? model.study_limit : model.limit
    if (file.size > limit) model.send_msg({name: file.name, size: file.size})
    else await louq.upload(model, file, {name: file.name})
    input.value = ""
  }
  const box = document.createElement("div")
  box.append(button, input)
  return box
}
