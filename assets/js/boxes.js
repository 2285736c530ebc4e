// Bokeh lays out the whole page, and measures every figure on it, whenever any part changes or moves. The browser
// already places what is in the boxes of widgets/layout.py, so each thing in a box is laid out on its own.
{
  const views = Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype
  const isBox = (view) => view?.model.css_classes?.some?.((name) => name == "stack" || name == "row")
  const replace = (name, applies, method) => {
    const usual = views[name]
    views[name] = function () { return applies(this) ? method.call(this, usual) : usual.call(this) }
  }
  const isInBox = (view) => isBox(view.parent)

  // These classes only dim a box, at every move of a slider. Laying it out again would repaint all its figures.
  const shaping = (classes) => classes.filter((name) => name != "stale" && name != "void").join(" ")
  const wasOnlyDimmed = (view) => {
    const before = view.knownClasses, now = view.knownClasses = view.model.css_classes
    return isBox(view) && before !== undefined && before !== now && shaping(before) == shaping(now)
  }

  if (!views.knowsBoxes) {
    views.knowsBoxes = true
    replace("invalidate_layout", isInBox, function () {
      if (wasOnlyDimmed(this)) return
      this.update_layout()
      this.compute_layout()
    })
    replace("compute_layout", isInBox, function () {
      this.measure_layout()
      this.update_bbox()
      this._compute_layout()
      this.after_layout()
      this._layout_computed = true
    })
    // A box does not align the axes of its figures, and so need not measure them.
    replace("update_layout", isBox, function (usual) {
      usual.call(this)
      delete this.layout
    })
    // Each figure hears of its own new size.
    replace("after_resize", isBox, function () {
      this._resized = true
      this.finish()
    })
  }
}
