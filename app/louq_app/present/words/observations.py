"""Which observations matter."""

from louq_app.present.words.phrases import joined
from louq_core.analysis.relevance import Explanation
from louq_core.knowledge.problem import Problem
from louq_core.rounding import NOISE, probability_up

RELEVANCE = {
    "Binding": "Leaving one of these out raises the bound.",
    "Sufficient set": "These alone give the same bound, and none of them can be dropped.",
    "Active": "Their cones touch the worst case.",
    "Redundant": "The envelopes over the ranges are the same without any one of these.",
}
RELEVANCE_OPEN = "The brackets were too wide to tell for these, and the sufficient set may be larger than it need be."
NO_OBSERVATIONS = "The bound uses no observation. What each of the other facts buys is under What we know."
_ON_BORDER = "Their cones were found on the border of the region that can fail, where service has weight."
_MOST_NAMED = 40


def meanings(found: Explanation) -> dict[str, str]:
    """What each of the four kinds means for this study."""
    said = dict(RELEVANCE)
    if not len(found.bound.witness.weights):
        said["Active"] = _ON_BORDER
    if found.status != "converged":
        said["Binding"] = "Leaving one of these out is proved to raise the bound."
        said["Sufficient set"] = "These alone give the same bound."
    return said


def remarks(found: Explanation) -> list[tuple[str, str]]:
    """What the four kinds leave unsaid."""
    if not found.sufficient and found.bound.attained < 1 - NOISE:
        return [("Note", "The other facts give this bound without any observation.")]
    if found.bound.attained >= 1 - NOISE:
        return [("Note", "The proved bound is 1, so no observation holds it down.")]
    if not len(found.bound.witness.weights):
        return [("Note", f"Bounds within {2 * found.gap:.2g} of each other count as the same.")]
    return []


def relevance(problem: Problem, found: Explanation) -> list[tuple[str, str]]:
    if not problem.ids:
        return [("Observations", "none, so the bound rests on the other facts alone.")]
    binding = [f"{name} (to {probability_up(result.proved, 6)})" for name, result in found.binding.items()]
    members = (binding, found.sufficient, found.active, found.redundant)
    terms = [
        (kind, f"{joined(names, _MOST_NAMED)}. {meaning}")
        for (kind, meaning), names in zip(meanings(found).items(), members, strict=True)
    ]
    if found.status != "converged":
        terms.append(("Undecided", f"{joined(found.undecided, _MOST_NAMED)}. {RELEVANCE_OPEN}"))
    return terms + remarks(found)
