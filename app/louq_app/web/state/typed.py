"""A result as a visitor types it."""

from louq_app.web import links
from louq_core.errors import BadInput
from louq_core.study.results import Result, result_of


def typed_result(text: str) -> Result:
    """A plain number, a one-sided result, or one with its error."""
    try:
        return result_of(text) or Result(links.number(text))
    except BadInput as cause:
        raise BadInput(f"{cause} A result may also be one-sided, as <0.5 or ≥ 900, or be such as 31 ± 2.") from cause
