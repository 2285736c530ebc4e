"""Which observations matter."""

from louq_app.present.words.phrases import joined
from louq_core.analysis.relevance import Explanation
from louq_core.rounding import probability_up

RELEVANCE = {
    "Binding": "Leaving one of these out raises the bound.",
    "Sufficient set": "These alone give the same bound, and none of them can be dropped.",
    "Active": "Their cones touch the worst case.",
    "Redundant": "The envelopes over the ranges are the same without any one of these.",
}
RELEVANCE_OPEN = "The brackets were too wide to tell for these, and the sufficient set may be larger than it need be."
_MOST_NAMED = 40


def relevance(found: Explanation) -> list[tuple[str, str]]:
    binding = [f"{name} (to {probability_up(result.proved, 6)})" for name, result in found.binding.items()]
    members = (binding, found.sufficient, found.active, found.redundant)
    terms = [
        (kind, f"{joined(names, _MOST_NAMED)}. {meaning}")
        for (kind, meaning), names in zip(RELEVANCE.items(), members, strict=True)
    ]
    if found.status != "converged":
        terms.append(("Undecided", f"{joined(found.undecided, _MOST_NAMED)}. {RELEVANCE_OPEN}"))
    return terms
