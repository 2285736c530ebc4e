"""Each figure is laid out on its own (assets/js/boxes.js), and must still fill its room."""

# The width of each figure's canvas, once all of them are as wide as their boxes.
WIDTHS = """() => {
    const figures = [...Bokeh.index.query(view => view.canvas_view && view.frame)]
    const fits = view => Math.abs(view.canvas_view.primary.canvas.clientWidth - view.parent.el.clientWidth) <= 1
        && view.frame.bbox.right > view.bbox.width / 2 && view.frame.bbox.right <= view.bbox.width
    return figures.length == 2 && figures.every(fits) && figures.map(view => view.bbox.width)
}"""


def test_figures_follow_the_size_of_the_window(visit):
    tab = visit("page=study").shows("0.9353")
    tab.settle()
    before = tab.page.wait_for_function(WIDTHS).json_value()
    tab.page.set_viewport_size({"width": 1200, "height": 768})
    after = tab.page.wait_for_function(WIDTHS).json_value()
    assert all(new < old for new, old in zip(after, before, strict=True))
