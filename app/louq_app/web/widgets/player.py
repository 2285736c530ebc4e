"""The player that shows a search generation by generation. Its drawing lives in assets/js/collapse."""

from typing import Any

import param

from louq_app.present.scripts import linked
from louq_app.web.widgets.components import _Component


class SearchPlayer(_Component):
    """`runs` has each run's id, name and outcome, newest first. Their steps are sent once, as they come.

    The browser keeps the steps and plays them at its own pace, so a slow one skips frames and never falls behind.
    """

    stage: param.Dict[dict[str, Any]] = param.Dict({})
    runs: param.List[list[dict[str, Any]]] = param.List([])
    traces = param.Boolean(False)
    _esm = "export const {render} = " + linked("collapse/player.js")

    def __init__(self, *, traces: bool) -> None:
        super().__init__(traces=traces)
        self._steps: dict[int, list[dict[str, Any]]] = {}

    def list_runs(self, runs: list[dict[str, Any]]) -> None:
        self._steps = {run["id"]: self._steps.get(run["id"], []) for run in runs}
        self.runs = runs

    def extend(self, run: int, steps: list[dict[str, Any]]) -> None:
        self._send_msg({"run": run, "first": len(self._steps[run]), "steps": steps})
        self._steps[run] += steps

    def _handle_msg(self, data: Any) -> None:
        """The browser has just built the player, and so has missed whatever was sent before."""
        for run, steps in self._steps.items():
            self._send_msg({"run": run, "first": 0, "steps": list(steps)})
