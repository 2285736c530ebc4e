"""The Learn page."""

from functools import partial

from markdown_it import MarkdownIt
from markupsafe import Markup

from louq_app.present.markup import part
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.lessons import Texts, filled_in, read_lessons
from louq_app.web.pages.learn.stage import Stage
from louq_app.web.pages.view import View
from louq_app.web.state.study_link import study_from
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_core.errors import LouqError
from louq_core.files.study_file import example

# No raw HTML, and no pictures, which could come from the network.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")
_KEYS = "Keys: ← and → turn the steps; with Shift, the arrows nudge the ringed point."


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._lessons, faults = read_lessons(visit.site.lessons)
        self._places = [(name, n) for name, lesson in self._lessons.items() for n in range(len(lesson.steps))]
        self._sandbox, self._work = visit.sandbox(), self.slot()
        self._stage: Stage | None = None
        self._staged: object = None  # what the stage was built for
        self._on_close += [self._sandbox.stop, self._close_stage]
        turns = {"ArrowLeft": -1, "PageUp": -1, "ArrowRight": 1, "PageDown": 1}
        self.keys = {key: partial(self._turn, by) for key, by in turns.items()}

        titles = {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(self._lessons.items(), 1)}
        self._choice = self.select(
            "Lesson", titles, next(iter(self._lessons)), lambda name: visit.go("learn", lesson=name, step="1"), ""
        )
        self._text, self._sliders, self._room = Html(), stack(), stack(style="wide")
        self._buttons = self.buttons(
            {"Back": partial(self._turn, -1), "Next": partial(self._turn, 1), "Open in its full page": self._open},
            "Next",
        )
        side = stack(
            self._choice,
            self._buttons,
            self._text,
            self._sliders,
            text(_KEYS, style="muted aside"),
            text(*faults, style="callout error"),
            style="card lesson",
        )
        self.panel = row(side, self._room, style="top")
        self.watch(visit, "places", self._show)

    def _position(self) -> int:
        link = links.Link(links.query(self.visit.place("learn")))
        name = link.choice("lesson", list(self._lessons), next(iter(self._lessons)))
        step = link.choice("step", [str(n + 1) for n in range(len(self._lessons[name].steps))], "1")
        self.visit.link_faults += link.faults
        return self._places.index((name, int(step) - 1))

    def _turn(self, by: int) -> None:
        if 0 <= self._at + by < len(self._places):
            name, n = self._places[self._at + by]
            self.visit.go("learn", lesson=name, step=str(n + 1))

    def _show(self) -> None:
        self._at = self._position()
        name, n = self._places[self._at]
        steps = self._lessons[name].steps
        self._step = step = steps[n]
        self._choice.value = name
        self._buttons.enable({"Back": self._at > 0, "Next": self._at + 1 < len(self._places)})

        def write(texts: Texts) -> None:
            body = Markup(_MARKDOWN.render(texts.body))
            question = Markup(_MARKDOWN.renderInline(texts.question))
            answer = Markup(_MARKDOWN.render(texts.answer))
            self._text.html = part("lesson_step", step.title, n + 1, len(steps), body, question, answer)

        def fail(error: LouqError) -> None:
            self._text.html = part("text", [str(error)], "callout error", step.title)

        write(Texts("…"))
        try:
            page = _open_link(self._sandbox, step.link)
            self._work.run("", tasks.call, filled_in, step, done=write, failed=fail, quick=page == "explore")
            self._set_stage(page, links.Link(step.link).values.get("tab"), step.show)
        except LouqError as error:
            self._work.clear()
            fail(error)

    def _set_stage(self, page: str, tab: str | None, show: tuple[str, ...]) -> None:
        if self._staged == (page, tab, show):
            return
        stage = Stage(self._sandbox, page, tab, show)
        self._close_stage()
        self._stage, self._staged = stage, (page, tab, show)
        self._room[:] = [stage.panel]
        self._sliders[:] = stage.sliders

    def _close_stage(self) -> None:
        if self._stage:
            self._stage.close()

    def _open(self) -> None:
        """With whatever the reader has changed on the stage."""
        visit, link = self.visit, links.Link(self._step.link)
        if (page := _page_of(link)) == "explore":
            visit.explore.open(links.Link(links.query(self._sandbox.explore.link_values(whole=True))))
        else:
            if visit.study.can_undo:
                visit.notify("Undo brings back the study that you had.")
            visit.study.change(self._sandbox.study.value)
        visit.go(page, **{key: value for key, value in link.values.items() if key == "tab"})


def _page_of(link: links.Link) -> str:
    return link.choice("page", ("explore", "study", "plan"), "explore")


def _open_link(sandbox: Visit, query: str) -> str:
    link = links.Link(query)
    if (page := _page_of(link)) == "explore":
        sandbox.explore.open(link, undoable=False)
    else:
        sandbox.study.change(study_from(link, example("sphir")))
        sandbox.study.warn_of_mean(link.warnings)
    if link.faults:
        raise LouqError(link.faults[0])
    return page
