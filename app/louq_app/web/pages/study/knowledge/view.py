"""What we know: the list of facts, and above it on request the suggested slopes or the other bounds."""

from collections.abc import Callable

from louq_app.web.pages.study.comparison import Comparison
from louq_app.web.pages.study.knowledge.editors import piece
from louq_app.web.pages.study.knowledge.facts import Facts
from louq_app.web.pages.study.suggestions import Suggestions
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import stack
from louq_core.study import facts
from louq_core.study.study import Study

KEY = "know"


class _SuggestedSlopes(Suggestions):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit, "Slopes that the data suggest", self._take)
        self.watch(visit.study, "value moving", self._follow)

    def _take(self, study: Study) -> None:
        self.visit.study.change(study.with_fact_on(facts.SLOPES, True))

    def _follow(self) -> None:
        if not self.visit.study.moving:
            self.show(self.visit.study.value)


# By their keys in a link, which were released as tabs' keys.
ASIDES: dict[str, tuple[str, Callable[[Visit], View]]] = {
    "assumptions": ("Suggested slopes", _SuggestedSlopes),
    "ladder": ("Other bounds", Comparison),
}


class Knowledge(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._bar, self._room = Html(on_action=self.guard(lambda _, key, __: self._toggle(key))), stack()
        self._key: str | None = None
        self._aside: View | None = None
        self._on_close.append(self._close_aside)
        self.panel = stack(self._bar, self._room, self.own(Facts(visit)).panel, style="tight")
        self.watch(visit, "places", self._show)

    def _toggle(self, key: str) -> None:
        self.visit.go("study", tab=KEY if key == self._key else key)

    def _show(self) -> None:
        key = self.visit.place("study").get("tab", KEY)
        if key == self._key:
            return
        self._close_aside()
        self._key = key
        self._aside = ASIDES[key][1](self.visit) if key in ASIDES else None
        self._room.param.update(objects=[self._aside.panel] if self._aside else [], visible=key in ASIDES)
        self._bar.html = str(piece("asides", {name: label for name, (label, _) in ASIDES.items()}, key))

    def _close_aside(self) -> None:
        if self._aside:
            self._aside.close()
