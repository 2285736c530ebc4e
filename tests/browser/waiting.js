// Runs before the page's own scripts, so that a test can wait for a condition where the page shows no sign of it.
{
  let socket, messages = 0
  const questions = new Map()

  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts)
      socket = this
      this.addEventListener("message", ({data}) => {
        if (typeof data != "string" || !data.includes('"msgtype"')) return
        const answered = questions.get(JSON.parse(data).reqid)
        if (answered) answered()
        else messages++
      })
    }
  }

  // The server answers in order, so its answer comes after all that it had to say before.
  const roundTrip = () => new Promise((answered, lost) => {
    const msgid = `quiet-${questions.size}`
    questions.set(msgid, answered)
    for (const part of [{msgid, msgtype: "SERVER-INFO-REQ"}, {}, {}]) socket.send(JSON.stringify(part))
    setTimeout(() => lost(new Error("The server does not answer.")), 90000)
  })
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))

  // Whether the page is drawn, and three round trips bring no news. An action takes the server up to two turns of
  // its loop to begin.
  window.staysQuiet = async () => {
    const before = messages
    for (let trip = 0; trip < 3; trip++) {
      await painted()
      if (!window.Bokeh?.documents[0]?.is_idle) return false
      await roundTrip()
    }
    return messages == before
  }

  const result = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

  // Reads what assets/js/bridge.js keeps for this tab.
  const kept = async () => {
    const key = sessionStorage.getItem("louq-tab")
    if (!key) return ""
    const database = await result(indexedDB.open("louq"))
    const text = await result(database.transaction("tabs").objectStore("tabs").get(key))
    database.close()
    return text
  }

  window.untilKept = async (text, patience) => {
    const deadline = performance.now() + patience
    while (!(await kept()).includes(text)) {
      if (performance.now() > deadline) throw new Error(`The browser does not keep "${text}", but ${await kept()}`)
      await painted()
    }
  }
}
