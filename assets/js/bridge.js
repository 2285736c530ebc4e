// What only the browser can do: the address bar, keys, downloads, and keeping unsaved work.
const WEEK = 7 * 24 * 3600 * 1000

async function stash(mode, work) {
  const opening = indexedDB.open("louq")
  opening.onupgradeneeded = () => opening.result.createObjectStore("tabs")
  const done = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
  stash.database ??= done(opening)
  return done(work((await stash.database).transaction("tabs", mode).objectStore("tabs")))
}

async function restore(model) {
  // A duplicated tab inherits its parent's key, so each load writes under a new one.
  const previous = sessionStorage.getItem("louq-tab")
  const kept = previous && await stash("readonly", (tabs) => tabs.get(previous)).catch(() => null)
  const about = {kind: "restore", reloaded: sessionStorage.getItem("louq-link") == location.search}
  await louq.upload(model, new Blob([kept ?? ""]), {...about, explore: sessionStorage.getItem("louq-explore") ?? ""})
  stash("readwrite", (tabs) => tabs.delete(IDBKeyRange.upperBound(String(Date.now() - WEEK)))).catch(() => null)
}

async function reloadWhenServerAnswers() {
  louq.notify("The connection was lost. Your work is kept, and the page reloads when the server answers.", "error")
  document.documentElement.dataset.offline = ""
  for (let attempt = 0; attempt < 600; attempt++) {
    await new Promise((resolve) => setTimeout(resolve, 2000))
    if (await fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"}).then((r) => r.ok, () => false)) {
      return location.reload()
    }
  }
}

// The name by which a page knows a key, or null for a shortcut that belongs to the browser.
function keyName({key, ctrlKey, metaKey, altKey, shiftKey}) {
  if (ctrlKey || metaKey) {
    if (key.toLowerCase() == "z") return shiftKey ? "Redo" : "Undo"
    return key.toLowerCase() == "y" ? "Redo" : null
  }
  if (altKey) return null
  return shiftKey ? `Shift+${key}` : key
}

export function render({model, view}) {
  const key = `${Date.now()}-${Math.random()}`
  let restored = false
  const commands = {
    notify: ({text, level}) => louq.notify(text, level),
    download: ({name, content}) => louq.download(name, new Blob([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))])),
    keep: ({text}) => stash("readwrite", (tabs) => tabs.put(text, key)).then(
      () => sessionStorage.setItem("louq-tab", key),
      () => louq.notify("This browser will not keep unsaved work across a reload. Save the study.", "error"),
    ),
    restored: () => { restored = true; show() },
    clear: () => document.querySelectorAll(".notice.error").forEach((notice) => notice.remove()),
  }
  const show = () => {
    Object.assign(document.documentElement.dataset, {theme: model.dark ? "dark" : "light", presenter: model.presenter})
    if (!restored) return
    history.replaceState(null, "", `?${model.query}`)
    sessionStorage.setItem("louq-link", location.search)
    sessionStorage.setItem("louq-explore", model.explore)
  }
  model.on("msg:custom", (message) => commands[message.command](message))
  for (const property of ["query", "explore", "dark", "presenter"]) model.on(property, show)
  show()

  const keys = louq.channel((message) => model.send_msg(message))
  commands.key = keys.done
  document.addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("input:not([type=checkbox]), textarea, select")
    const name = keyName(event)
    if (typing || !model.keys.includes(name)) return
    event.preventDefault()
    keys.send({kind: "key", name, final: !event.repeat})
  })

  let leaving = false
  window.addEventListener("pagehide", () => { leaving = true })
  window.addEventListener("pageshow", (event) => { if (event.persisted) location.reload() })
  view.model.document.on_event("connection_lost", () => setTimeout(() => { if (!leaving) reloadWhenServerAnswers() }, 300))
  restore(model)
}
