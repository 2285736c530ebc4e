// Pointer gestures on the cones. Bokeh's own editing tool reports only on release, so the drag is made here.
const GRAB_PIXELS = 24
// A double click on an empty place adds a point with its first click, and must not delete it with its second.
const DOUBLE_CLICK_MS = 600

// The index of the least distance, or null if none is under the limit.
function nearestWithin(distances, limit) {
  const least = Math.min(...distances)
  return least < limit ? distances.indexOf(least) : null
}

export default ({plot, points, request}, event) => {
  const state = (request.louq ??= {count: 0, held: null, added: -Infinity})
  state.channel ??= louq.channel((message) => { request.tags = [++state.count, message] })
  if (event.event_name === undefined) return state.channel.done() // the server's acknowledgement

  if (!state.view?.el.isConnected) state.view = Bokeh.index.find_one(plot)
  const {x_scale, y_scale, bbox} = state.view.frame
  const distances = Array.from(points.data.x, (x, n) => Math.hypot(x_scale.compute(x) - event.sx, y_scale.compute(points.data.y[n]) - event.sy))
  const nearest = nearestWithin(distances, GRAB_PIXELS)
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
      if (nearest != null && performance.now() - state.added > DOUBLE_CLICK_MS) send("delete", nearest, true)
  }
}
