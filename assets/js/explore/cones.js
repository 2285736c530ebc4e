// The first figure: the points, what they allow, and the worst case.
import {drawAxes} from "./axes.js"
import {keyEntries, LAYERS} from "./layers.js"
import {snapped} from "./numbers.js"
import {added, resultOf} from "./sketch.js"
import {MEANINGS} from "./terms.js"

/** @import {Plot} from "./figure.js" */

/** @type {() => Plot} */
export const conesPlot = () => ({
  title: ({layers}) => (layers.includes("points") ? "Drag a point, or add one" : "Response against input"),
  meaning: () => `${MEANINGS.observed} Click to add one, and double-click one to delete it.`,

  key({sketch, look, layers}) {
    const entries = Object.entries(keyEntries(look.colours, sketch))
    return {entries: entries.flatMap(([layer, entry]) => (entry && layers.includes(layer) ? [entry] : []))}
  },

  draw(painter, {sketch, layers}) {
    drawAxes(painter, sketch, true)
    for (const [name, layer] of Object.entries(LAYERS)) {
      if (layers.includes(name)) layer(painter, sketch, resultOf(sketch))
    }
  },

  showsPoints: ({layers}) => layers.includes("points"),
  clicked: ({sketch}, x, y) => added(sketch, snapped(x, sketch.range), snapped(y, sketch.view)),
})
