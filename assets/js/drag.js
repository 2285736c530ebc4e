// Pointer gestures on the cones. Bokeh's own editing tool reports only on release, so the drag is made here.
export default ({plot, points, request}, event) => {
  const state = (request.louq ??= {count: 0, held: null, added: -Infinity})
  state.channel ??= louq.channel((message) => { request.tags = [++state.count, message] })
  if (event.event_name === undefined) return state.channel.done() // the server's acknowledgement

  const {x_scale, y_scale, bbox} = (state.view = state.view?.el.isConnected ? state.view : Bokeh.index.find_one(plot)).frame
  const gaps = Array.from(points.data.x, (x, n) => Math.hypot(x_scale.compute(x) - event.sx, y_scale.compute(points.data.y[n]) - event.sy))
  const nearest = gaps.reduce((best, gap, n) => (gap < (gaps[best] ?? 24) ? n : best), null)
  const send = (kind, index, final, [dx, dy] = [0, 0]) => state.channel.send({kind, index, final, x: event.x + dx, y: event.y + dy})
  switch (event.event_name) {
    case "panstart":
      state.held = nearest
      if (nearest != null) state.grip = [points.data.x[nearest] - event.x, points.data.y[nearest] - event.y]
      break
    case "pan":
    case "panend":
      if (state.held != null) send("move", state.held, event.event_name == "panend", state.grip)
      break
    case "tap":
      if (nearest != null) send("select", nearest, true)
      else if (bbox.contains(event.sx, event.sy)) {
        state.added = performance.now()
        send("add", null, true)
      }
      break
    case "doubletap":
      if (nearest != null && performance.now() - state.added > 600) send("delete", nearest, true)
  }
}
