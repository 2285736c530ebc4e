"""The plots and controls that a step of a lesson shows."""

from collections.abc import Callable

from louq_app.web.pages.explore import controls as explore
from louq_app.web.pages.explore.figures import ConesFigure, OneMoreFigure, PositionFigure
from louq_app.web.pages.plan.page import TABS as PLAN_TABS
from louq_app.web.pages.study.controls import Sliders
from louq_app.web.pages.study.headline import Headline
from louq_app.web.pages.study.page import TABS as STUDY_TABS
from louq_app.web.pages.study.page import WITHIN
from louq_app.web.pages.view import View
from louq_app.web.state.sketch import PARAMETERS
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import row, stack
from louq_core.errors import BadInput

_FIGURES: dict[str, Callable[..., View]] = {
    "cones": ConesFigure,
    "landscape": PositionFigure,
    "one_more": OneMoreFigure,
}


class Stage(View):
    """`visit` is a sandbox. `sliders` goes beside the text, and `panel` holds the rest."""

    def __init__(self, visit: Visit, page: str, tab: str | None, show: tuple[str, ...]) -> None:
        super().__init__(visit)
        if unknown := [name for name in show if name not in _FIGURES | PARAMETERS]:
            raise BadInput(f'The lesson shows "{unknown[0]}". Choose among {", ".join(_FIGURES | PARAMETERS)}.')
        parameters = [PARAMETERS[name] for name in show if name in PARAMETERS]
        if page == "explore":
            figures = [_FIGURES[name] for name in show if name in _FIGURES] or [ConesFigure]
            headline: View = explore.Headline(visit, visit.explore)
            main = row(*(self.own(figure(visit, visit.explore)).panel for figure in figures), style="top")
            sliders: View | None = explore.Sliders(visit, visit.explore, parameters) if parameters else None
        else:
            tabs = STUDY_TABS if page == "study" else PLAN_TABS
            first_tab = next(iter(tabs.values()))
            _, make_tab = tabs.get(WITHIN.get(tab or "", tab or ""), first_tab)
            visit.go(page, tab=tab or "")
            headline = Headline(visit)
            main = self.own(make_tab(visit)).panel
            sliders = Sliders(visit, parameters) if parameters else None
        self.sliders = [self.own(sliders).panel] if sliders else []
        self.panel = stack(self.own(headline).panel, main)
