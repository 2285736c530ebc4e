"""The chain that a study belongs to: each link with its band, and a way to open it."""

from collections import deque
from dataclasses import dataclass
from typing import Any

from louq_app.present.chain_picture import BandPicture, band_picture
from louq_app.present.markup import part_of
from louq_app.present.words import chain as chain_words
from louq_app.present.words import responses
from louq_app.web.jobs import chaining
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import stack
from louq_core.bounds.response.public import Response
from louq_core.errors import LouqError
from louq_core.knowledge.chain import BrokenLink
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.upstream import MAX_STUDIES
from louq_core.study import facts
from louq_core.study.chain import holding_range, links_of, sources, study_at
from louq_core.study.parts import Input
from louq_core.study.study import Study

Surveyed = Response | LouqError


@dataclass
class Node:
    """A study as it is drawn. It `feeds` an input of the next, unless it is the last."""

    path: str
    study: Study
    feeds: Input | None
    is_open: bool
    is_off: bool
    earlier: list["Node"]
    picture: BandPicture | None = None
    says: str = "Finding its band…"
    is_fault: bool = False
    wider: tuple[float, float] | None = None
    sharing: str | None = None


class Chain(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._work = visit.study, self.slot()
        self._found: deque[tuple[Study, Surveyed]] = visit.kept.setdefault("bands", deque(maxlen=6 * MAX_STUDIES))
        self._solving: Problem | None = None
        self._drawn: Study | None = None
        self._drawing = Html(on_action=self.guard(self._act), in_place=True)
        self.panel = stack(self._drawing, style="card tight")
        self.watch(self._store, "value moving solved", self._follow)

    def _surveyed(self, study: Study) -> Surveyed | None:
        subject = _without_question(study)
        return next((found for known, found in reversed(self._found) if known == subject), None)

    def _follow(self) -> None:
        """The headline comes first: a change ends the work here, which waits until the bound has its worker."""
        store, solved = self._store, self._store.current
        if solved is None:
            self._work.clear()
        if store.moving:
            return
        is_first = solved is not None and not solved.final and solved.problem is not self._solving
        self._solving = solved.problem if solved else None
        if solved and not is_first and not self._work.running and (wanted := self._unsurveyed()):
            self._ask(wanted)
        if store.value is not self._drawn:
            self._draw()

    def _unsurveyed(self) -> list[Study]:
        """The first studies first, and each once."""
        whole, wanted = self._store.whole, []
        for study in [*(link.study for link in reversed(list(links_of(whole)))), whole] if sources(whole) else []:
            if self._surveyed(study) is None and _without_question(study) not in wanted:
                wanted.append(_without_question(study))
        return wanted

    def _ask(self, studies: list[Study]) -> None:
        def take(items: list[tuple[int, Surveyed]]) -> None:
            self._found.extend((studies[position], found) for position, found in items)
            self._draw()

        self._work.run("", chaining.survey_links, [study.problem for study in studies], items=take)

    def _draw(self) -> None:
        whole, self._drawn = self._store.whole, self._store.value
        self.panel.visible = bool(sources(whole))
        if sources(whole):
            last, depth = self._node(whole, (), None), 1 + max(len(link.path) for link in links_of(whole))
            self._drawing.html = part_of("chain.html", "chain", last, depth, chain_words.HOW_IT_WORKS)

    def _node(self, study: Study, path: tuple[int, ...], fed: Study | None) -> Node:
        feeds = None if fed is None else fed.inputs[path[-1]]
        is_off = fed is not None and facts.service_fact(fed.inputs[path[-1]].name) in fed.off
        earlier = [self._node(source, (*path, axis), study) for axis, source in sources(study).items()]
        node = Node(".".join(map(str, path)), study, feeds, path == self._store.path, is_off, earlier)
        node.sharing = chain_words.sharing(study.problem)
        match self._surveyed(study):
            case BrokenLink():
                node.says, node.is_fault = "No band, until the study before it is mended.", True
            case LouqError() as error:
                node.says, node.is_fault = str(error), True
            case Response() as found:
                node.picture = band_picture(found, (study.question.threshold,) if feeds is None else feeds.range)
                node.says = f"Mean {responses.interval(study.output, found.mean.between)}"
                node.wider = None if feeds is None else holding_range(feeds, found.band)
        return node

    def _act(self, name: str, argument: str, _: Any) -> None:
        path, store = tuple(int(axis) for axis in argument.split(".") if axis), self._store
        if path and path not in [link.path for link in links_of(store.whole)]:
            return  # the link may have gone while the click was on its way
        if name == "open":
            store.open_link(path)
            return
        fed, found = study_at(store.whole, path[:-1]), self._surveyed(study_at(store.whole, path))
        if isinstance(found, Response) and (wider := holding_range(fed.inputs[path[-1]], found.band)):
            store.open_link(path[:-1])
            store.change(store.value.with_input(path[-1], range=wider))


def _without_question(study: Study) -> Study:
    """A band is the same at any threshold, so a slider that moves only that keeps its picture."""
    return study.with_question(threshold=0.0, acceptable=None)
