"""A step's text, as far as the reader has come: the question, then the task, then the answer."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from markdown_it import MarkdownIt
from markupsafe import Markup

from louq_app.present.markup import part_of
from louq_app.web.lessons import Step, Texts

# No raw HTML, and no pictures, which could come from the network.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+")
_BOLD = re.compile(r"\*\*.+?\*\*")


@dataclass
class Attempt:
    """How far the reader has come with one step."""

    choice: int | None = None
    has_acted: bool = False
    is_answered: bool = False


def card(step: Step, texts: Texts, attempt: Attempt) -> str:
    return part_of(
        "learn.html",
        "step",
        title=step.title,
        body=Markup(_MARKDOWN.render(texts.body)),
        question=_inline(texts.question),
        choices=[_inline(choice) for choice in texts.choices],
        task=_inline(texts.task),
        answer=Markup(_MARKDOWN.render(texts.answer)),
        right=step.right,
        attempt=attempt,
    )


def words_taught(steps: Iterable[Step]) -> str:
    """A word is taught where it stands in bold, so those sentences are the course's glossary. The newest come first."""
    texts = (text for step in steps for text in (step.texts.body, step.texts.answer))
    sentences = [sentence for text in texts for sentence in _SENTENCE_END.split(text)]
    teaching = [sentence for sentence in sentences if _BOLD.search(sentence) and "{" not in sentence]
    return part_of("learn.html", "words", [_inline(sentence) for sentence in reversed(teaching)])


def _inline(text: str) -> Markup:
    return Markup(_MARKDOWN.renderInline(text))
