"""What a column's heading suggests that it holds."""

import re

from louq_core.study.names import folded, name_and_unit

_ID = re.compile(r"(?:\w+ )?(?:id|no|nr|number|index)|shot|run|test|trial|sample|specimen|rownames|column 1|#")
_LIMIT_OF_ERROR = r"err|error|errors|uncertainty|unc|±|\+/"
_SCATTER = r"sigma|σ|sd|s d|std|st ?dev|std ?dev|std ?err|stabw|deviation|sem|s e m|se|ci|ci ?9\d%?|9\d ?%? ?ci"
_OTHER_SCATTER = r"variance|cv|cov|rsd|iqr"
_BOOKKEEPING = re.compile(
    r"(?:std|standard|run|test|trial) ?(?:order|ord)|order|cent(?:er|re) ?(?:pt|point)s?|(?:pt|point|space) ?type"
    r"|blocks?|blk|whole ?plots?|rep|reps|repl|replicates?|replication|repeats?|repetition|(?:random )?seed|pattern"
    r"|(?:\w+ )?date|time ?stamp|date ?time|operator|(?:tested|measured) by"
)
_REMARKS = re.compile(r"notes?|comments?|remarks?|description|source|references?|column \d+|unnamed.*")
_COUNT = re.compile(r"n|count|samples|n samples|n obs")
_GROUP = re.compile(r"(?:.* )?(?:alloy|material|type|grade|batch|lot|supplier|machine|group|class|category|code)")
_RESPONSE = (
    r"y ?\d?|response|output|result|outcome|measured|mean|average|avg|strength|yield|life|lifetime|hardness|toughness"
    r"|efficiency|conversion|purity|roughness|deflection|elongation|wear|loss|uts"
)


def _plain(heading: str) -> str:
    return folded(name_and_unit(heading)[0])


def _has_word(words: str, heading: str) -> bool:
    return bool(re.search(rf"(?:^| )(?:{words})(?: |$)", _plain(heading)))


def is_id(heading: str) -> bool:
    return bool(_ID.fullmatch(folded(heading)))


def is_error(heading: str) -> bool:
    """An error of any kind. "Se" alone is selenium."""
    if name_and_unit(heading)[0] == "Se":
        return False
    return _has_word(f"{_LIMIT_OF_ERROR}|{_SCATTER}|{_OTHER_SCATTER}", heading)


def is_scatter(heading: str) -> bool:
    """A standard deviation or the like, which is no hard limit."""
    return _has_word(f"{_SCATTER}|standard", heading)


def is_in_other_units(heading: str) -> bool:
    """A measure of scatter that is not in the units of what scatters."""
    return _has_word(f"{_OTHER_SCATTER}|rel|relative", heading)


def is_about(heading: str, other: str) -> bool:
    """Whether `heading` has the other column's name in it, as "temp sd" has "temp"."""
    return _has_word(re.escape(_plain(other)), heading)


def is_bookkeeping(heading: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(folded(heading)))


def may_be_set(heading: str) -> bool:
    """Bookkeeping in one table, and an input in another."""
    return bool(re.fullmatch(r"order|blocks?|reps|repeats|pattern", folded(heading)))


def is_remarks(heading: str) -> bool:
    """Free text, or a column with no heading of its own."""
    return bool(_REMARKS.fullmatch(folded(heading)))


def is_count(heading: str) -> bool:
    return bool(_COUNT.fullmatch(folded(heading)))


def is_group(heading: str) -> bool:
    return bool(_GROUP.fullmatch(folded(heading)))


def is_response(heading: str) -> bool:
    return _has_word(_RESPONSE, heading)
