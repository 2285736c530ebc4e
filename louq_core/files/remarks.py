"""The comments of a study file that is about to be saved again."""

from itertools import takewhile

from louq_core.files.fit_comments import is_fit_comment
from louq_core.files.study_writer import SIGNATURE


def remarks_in(content: bytes) -> list[str]:
    """The comments at the top, but for those that louq writes at every save."""
    text = content.decode("utf-8-sig", errors="replace")
    top = takewhile(lambda line: not line or line.startswith("#"), map(str.strip, text.splitlines()))
    return [line[1:].strip() for line in top if line and not is_fit_comment(line) and not line.startswith(SIGNATURE)]


def loses_comments(old: bytes, new: bytes) -> bool:
    """Whether a line with a # in it, below the remarks at the top, is in the `old` file and not in the `new`."""
    lines = [line.strip() for line in old.removeprefix(b"\xef\xbb\xbf").splitlines()]
    top = list(takewhile(lambda line: not line or line.startswith(b"#"), lines))
    kept = {line.strip() for line in new.splitlines()}
    return any(b"#" in line and line not in kept for line in lines[len(top) :])
