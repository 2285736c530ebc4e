"""`louq export`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.present.pad import exported
from louq_app.present.theme import Look
from louq_app.web.links import Link
from louq_app.web.state.sketch import LINK_KEYS, sketch_from
from louq_core.errors import BadInput
from louq_core.files.export import write_file

_PAGE_KEYS = ("page", "dark", "presenter")


def command(
    link: Annotated[
        str, typer.Argument(metavar="LINK", help="A link to Explore, or the part after its ?. Put it in quotes.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="Where to write it.")] = Path(
        "louq-explore.html"
    ),
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """Explore at a link, as one HTML file that works offline."""
    with io.reported("The link", as_json):
        write_file(output, _page(Link(_query_of(link))), overwrite=force)
    if as_json:
        io.print_json({"export": str(output)})
    else:
        io.say(f"Wrote {output}.")


def _query_of(link: str) -> str:
    """The part after the ?, also of a whole address. The address itself is never visited."""
    start, _, rest = link.strip().partition("?")
    if "=" in start:
        return link.strip()
    if start and "/" not in start and not rest:
        raise BadInput(f'"{link[:40]}" is no link. Copy one from Explore, such as "page=explore&points=0.375:0.25".')
    return rest.partition("#")[0]


def _page(link: Link) -> bytes:
    """A file that shows another problem than the link's would mislead, so any fault refuses it."""
    if (page := link.values.get("page", "explore")) != "explore":
        raise BadInput(
            f'Only Explore can be exported, and this link leads to "{page[:40]}". For a study, use louq report.'
        )
    if unknown := [key for key in link.values if key not in (*_PAGE_KEYS, *LINK_KEYS)]:
        raise BadInput(f'Explore has no key "{unknown[0][:40]}". Its keys are {", ".join(LINK_KEYS)}.')
    sketch, look = sketch_from(link), Look(link.flag("dark"), link.flag("presenter"))
    if link.faults:
        raise BadInput(link.faults[0].replace(" was ignored.", " cannot be used.", 1))
    return exported(sketch, look)
