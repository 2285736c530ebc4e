from bokeh.document import Document
from bokeh.models import Grid, LinearAxis, Plot, Title
from bokeh.themes import Theme

from louq_app.web.widgets.defaults import remember_defaults


def test_remembered_defaults_respect_classes_themes_and_each_models_own_lists():
    remember_defaults()
    assert (LinearAxis().level, Grid().level, Title().text_font_size) == ("guide", "underlay", "13px")

    first, second = Plot(title=Title()), Plot()
    first.tags.append("mine")
    assert second.tags == []
    assert first.x_range is not second.x_range

    document = Document(theme=Theme(json={"attrs": {"Title": {"text_font_size": "40px"}}}))
    document.add_root(first)
    assert (first.title.text_font_size, Title().text_font_size) == ("40px", "13px")
