"""The parts of a study as boxes of text, and back. What is typed stays in its box until the study can take it."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from louq_app.web import links
from louq_app.web.state.edits import with_model, with_slopes
from louq_core.errors import BadInput, FormulaError, LouqError
from louq_core.knowledge.correlations import Correlation, has_exact_spread
from louq_core.knowledge.model import model_from
from louq_core.knowledge.service_clash import ServiceClash
from louq_core.study import facts
from louq_core.study.cells import as_text
from louq_core.study.study import Study

Texts = Mapping[str, str]


@dataclass(frozen=True)
class Form:
    """Boxes that are read together. `texts` is what the study holds, and `applied` the study with other texts.

    Editing switches its `fact` on. `describes` names what it is about, where its texts do not tell.
    """

    texts: Texts
    applied: Callable[[Texts], Study]
    fact: str | None = None
    describes: str = ""


@dataclass
class _Draft:
    """What was `typed` while the study held `over`, and the `fault` that keeps it out of the study."""

    over: tuple[str, Texts]
    typed: dict[str, str] = field(default_factory=dict)
    fault: LouqError | None = None


class Drafts:
    """The typed texts of each form, by its name. They go once that part of the study changes by other means."""

    def __init__(self) -> None:
        self._drafts: dict[str, _Draft] = {}

    def _of(self, name: str, form: Form) -> _Draft:
        over = (form.describes, form.texts)
        if name not in self._drafts or self._drafts[name].over != over:
            self._drafts[name] = _Draft(over)
        return self._drafts[name]

    def texts(self, name: str, form: Form) -> Texts:
        return {**form.texts, **self._of(name, form).typed}

    def fault(self, name: str, form: Form) -> str:
        return str(self._of(name, form).fault or "")

    def clash(self, name: str, form: Form) -> ServiceClash | None:
        """The fault, if it is one that comes with its mends."""
        fault = self._of(name, form).fault
        return fault if isinstance(fault, ServiceClash) else None

    def place(self, name: str, form: Form) -> tuple[int, int] | None:
        """Where the fault starts and ends, if it lies in a formula."""
        fault = self._of(name, form).fault
        return (fault.start, fault.end) if isinstance(fault, FormulaError) else None

    def enter(self, name: str, form_of: Callable[[Study], Form], study: Study, key: str, text: str) -> Study:
        """`study` with `text` in one box, or as it was if it cannot take the form's texts yet."""
        form = form_of(study)
        draft = self._of(name, form)
        draft.typed[key] = text
        texts = self.texts(name, form)
        try:
            changed = form.applied(texts)
        except LouqError as error:
            draft.fault = error
            return study
        # Boxes that are not in use, such as another distribution's, keep their texts.
        held = form_of(changed).texts
        self._drafts[name] = _Draft((form.describes, held), {key: texts[key] for key in texts.keys() - held.keys()})
        return changed.with_fact_on(form.fact, True) if form.fact else changed


def text_of(value: float | None) -> str:
    """An empty box stands for no limit."""
    return "" if value is None or math.isinf(value) else as_text(value + 0.0)


def optional(text: str) -> float | None:
    return links.number(text) if text.strip() else None


def _ends(texts: Texts, what: str) -> tuple[float, float]:
    low = links.limit(texts["least"]) if texts["least"].strip() else -math.inf
    high = links.limit(texts["greatest"]) if texts["greatest"].strip() else math.inf
    if low > high:
        raise BadInput(f"The least {what}, {low:g}, is above the greatest, {high:g}.")
    return low, high


def slopes_form(axis: int, study: Study) -> Form:
    part = study.inputs[axis]

    def applied(texts: Texts) -> Study:
        return with_slopes(study, axis, _ends(texts, f"slope along {part.short_name}"))

    least, greatest = part.slope_limits
    return Form({"least": text_of(least), "greatest": text_of(greatest)}, applied, facts.SLOPES, part.name)


def limits_form(study: Study) -> Form:
    least, greatest = study.output.limits
    return Form(
        {"least": text_of(least), "greatest": text_of(greatest)},
        lambda texts: study.with_output(limits=_ends(texts, "response")),
        facts.LIMITS,
        study.output.name,
    )


def mean_form(study: Study) -> Form:
    def applied(texts: Texts) -> Study:
        least, most = optional(texts["least"]), optional(texts["greatest"])
        if least is not None and most is not None and least > most:
            raise BadInput(f"The mean cannot be at least {least:g} and at most {most:g}.")
        return study.with_question(mean_at_least=least, mean_at_most=most)

    texts = {"least": text_of(study.question.mean_at_least), "greatest": text_of(study.question.mean_at_most)}
    return Form(texts, applied, facts.MEAN, study.output.name)


def model_form(study: Study) -> Form:
    """Emptying the formula's box removes the model."""

    def applied(texts: Texts) -> Study:
        if not texts["formula"].strip():
            if study.model is None and (texts.get("error", "").strip() or texts["slopes_of"] != "response"):
                raise BadInput("Give the formula.")
            return with_model(study, None)
        error = links.limit(texts["error"]) if texts.get("error", "").strip() else math.inf
        keys = {"formula": texts["formula"], "error": error, "slopes_of": texts["slopes_of"]}
        return with_model(study, model_from(keys))

    texts = {"formula": "", "slopes_of": "response"}
    if (model := study.model) is not None:
        # A box of one line would drop a line break, and join what stood on either side.
        formula = model.formula.replace("\r", " ").replace("\n", " ")
        texts = {"formula": formula, "error": text_of(model.error), "slopes_of": model.slopes_of}
    return Form(texts, applied, facts.MODEL, study.output.name)


def pairs_of(study: Study) -> list[tuple[int, int]]:
    """The pairs of inputs whose correlation can be limited."""
    axes = [axis for axis, marginal in enumerate(study.stated_problem.marginals()) if has_exact_spread(marginal)]
    return list(itertools.combinations(axes, 2))


def correlations_form(study: Study) -> Form:
    names = {f"{i}-{j}": (study.inputs[i].name, study.inputs[j].name) for i, j in pairs_of(study)}

    def applied(texts: Texts) -> Study:
        limits = []
        for key, pair in names.items():
            low, high = optional(texts[f"least{key}"]), optional(texts[f"greatest{key}"])
            if low is not None or high is not None:
                limits.append(Correlation(pair, (-1.0 if low is None else low, 1.0 if high is None else high)))
        return replace(study, correlations=tuple(limits))

    stated = {frozenset(limit.inputs): limit.between for limit in study.correlations}
    texts: dict[str, str] = {}
    for key, pair in names.items():
        low, high = stated.get(frozenset(pair), (-1, 1))
        texts |= {
            f"least{key}": "" if low == -1 else text_of(low),
            f"greatest{key}": "" if high == 1 else text_of(high),
        }
    return Form(texts, applied, facts.CORRELATIONS)


def log_form(study: Study) -> Form:
    def applied(texts: Texts) -> Study:
        confidence = links.probability(texts["confidence"])
        if study.log is None or confidence is None:
            raise BadInput("Give a log, and a confidence such as 0.95.")
        return replace(study, log=replace(study.log, confidence=confidence))

    return Form({"confidence": text_of(study.log.confidence) if study.log else ""}, applied, facts.LOG)


def input_form(axis: int, study: Study) -> Form:
    part = study.inputs[axis]

    def applied(texts: Texts) -> Study:
        return study.with_input(
            axis,
            unit=texts["unit"].strip(),
            range=(links.number(texts["low"]), links.number(texts["high"])),
            scale=texts["scale"],
            exponent=links.number(texts["exponent"].strip() or "1"),
            error=links.number(texts["error"].strip() or "0"),
        )

    numbers = {"low": part.range[0], "high": part.range[1], "exponent": part.exponent, "error": part.error}
    texts = {key: text_of(value) for key, value in numbers.items()} | {"unit": part.unit, "scale": part.scale}
    return Form(texts, applied, describes=part.name)


def scatter_form(study: Study) -> Form:
    def applied(texts: Texts) -> Study:
        return with_error(study, texts["error"]).with_output(tolerance=links.number(texts["tolerance"].strip() or "0"))

    texts = {"tolerance": text_of(study.output.tolerance), "error": as_text(study.output.error)}
    return Form(texts, applied, describes=study.output.name)


def with_error(study: Study, typed: str) -> Study:
    """The measurement error is a number, or else the name of a column."""
    try:
        error: float | str = links.number(typed.strip() or "0")
    except BadInput:
        error = typed.strip()
    changed = study.with_output(error=error)
    if study.complete.any() and not changed.complete.any():
        raise BadInput(f'The column "{error}" holds no numbers, so every row would be left out.')
    return changed


def names_form(study: Study) -> Form:
    return Form(
        {"title": study.title, "unit": study.output.unit},
        lambda texts: replace(study, title=texts["title"]).with_output(unit=texts["unit"].strip()),
    )
