"""The Learn page: the reader predicts, acts, and sees whether they were right."""

from functools import partial
from typing import Any

from louq_app.present.markup import part, part_of
from louq_app.web import links
from louq_app.web.lessons import Texts, fill_in, needs_work, read_lessons, unfilled
from louq_app.web.pages.learn.card import Attempt, card, words_taught
from louq_app.web.pages.learn.stage import Stage
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_core.errors import LouqError


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._lessons, faults = read_lessons(visit.site.lessons)
        self._places = [(name, n) for name, lesson in self._lessons.items() for n in range(len(lesson.steps))]
        # For each place, whether the reader's first prediction there was right.
        self._results: dict[tuple[str, int], bool] = visit.kept.setdefault("predictions", {})
        self._sandbox, self._work = visit.sandbox(), self.slot()
        self._on_close.append(self._sandbox.stop)
        self._stage = self.own(Stage(self._sandbox, self._acted))
        turns = {"ArrowLeft": -1, "PageUp": -1, "ArrowRight": 1, "PageDown": 1}
        self.keys = {key: partial(self._turn, by) for key, by in turns.items()}

        titles = {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(self._lessons.items(), 1)}
        self._choice = self.select(
            "Lesson", titles, next(iter(self._lessons)), lambda name: visit.go("learn", lesson=name, step="1"), "course"
        )
        self._turner, self._text, self._foot = (Html(on_action=self.guard(self._press)) for _ in range(3))
        self._foot.css_classes = [*self._foot.css_classes, "foot"]
        side = stack(
            self._choice,
            self._turner,
            self._text,
            self._stage.sliders,
            *([text(*faults, style="callout error")] if faults else []),
            self._foot,
            style="card lesson",
        )
        self.panel = row(side, self._stage.panel, style="top")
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
        *earlier, self._step = (self._lessons[name].steps[n] for name, n in self._places[: self._at + 1])
        self._attempt, self._texts = Attempt(), Texts("")
        self._fault: LouqError | None = None
        self._choice.value = self._places[self._at][0]
        self._foot.html = words_taught(earlier)

        def filled(versions: list[Texts]) -> None:
            self._texts = versions[-1]
            self._write()

        def fail(error: LouqError) -> None:
            self._fault = error
            self._write()

        self._work.clear()
        try:
            self._stage.begin(self._step)
            self._texts = unfilled(self._step)
        except LouqError as error:
            fail(error)
            return
        self._write()
        if needs_work(self._step):
            is_quick = self._step.before.page == "explore"
            self._work.run("", fill_in, self._step, items=filled, failed=fail, quick=is_quick)

    def _write(self) -> None:
        step, attempt, (name, n) = self._step, self._attempt, self._places[self._at]
        if self._fault:
            self._text.html = part("text", [str(self._fault)], "callout error", step.title)
        else:
            self._text.html = card(step, self._texts, attempt)
            self._stage.bars.display(self._texts.bars[: (step.after if attempt.is_answered else step.before).bars])
        self._turner.html = part_of(
            "learn.html",
            "turner",
            results=[self._results.get((name, other)) for other in range(len(self._lessons[name].steps))],
            current=n,
            score=(sum(self._results.values()), len(self._results)),
            is_first=self._at == 0,
            is_last=self._at + 1 == len(self._places),
            is_done=attempt.is_answered or not step.texts.answer,
        )

    def _press(self, name: str, argument: str, _: Any) -> None:
        if name == "turn":
            self._turn(int(argument))
        elif name == "step":
            self.visit.go("learn", lesson=self._places[self._at][0], step=argument)
        elif name == "choose":
            self._choose(int(argument))
        elif name == "show":
            self._show_me()
        elif name == "open":
            self._open()

    def _choose(self, choice: int) -> None:
        attempt = self._attempt
        if attempt.is_answered or choice >= len(self._texts.choices):
            return
        attempt.choice = choice
        if attempt.has_acted:
            self._answer()
        elif self._texts.task:
            self._write()
        else:
            self._show_me()

    def _show_me(self) -> None:
        """A task that takes time, such as a search, holds the answer back until it is done, if a choice was made."""
        is_under_way = self._stage.perform()
        if not is_under_way or self._attempt.choice is None:
            self._answer()

    def _acted(self) -> None:
        self._attempt.has_acted = True
        if self._attempt.choice is not None:
            self._answer()

    def _answer(self) -> None:
        attempt = self._attempt
        if attempt.is_answered:
            return
        attempt.is_answered = True
        if attempt.choice is not None:
            self._results.setdefault(self._places[self._at], attempt.choice == self._step.right)
        self._stage.reveal()
        self._write()

    def _open(self) -> None:
        """With whatever the reader has changed on the stage."""
        visit, link = self.visit, links.Link(self._step.before.link)
        if (page := link.choice("page", ("explore", "study", "plan"), "explore")) == "explore":
            visit.explore.open(links.Link(links.query(self._sandbox.explore.link_values(whole=True))))
        else:
            if visit.study.can_undo:
                visit.notify("Undo brings back the study that you had.")
            visit.study.change(self._sandbox.study.value)
        visit.go(page, **{key: value for key, value in link.values.items() if key == "tab"})
