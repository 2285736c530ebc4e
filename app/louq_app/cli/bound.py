"""`louq bound`."""

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.tables import witness_sheet
from louq_core.analysis.verdict import is_proved_unsafe, verdict
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.bounds.solve import GAP, bound
from louq_core.knowledge.chain import varies_independently
from louq_core.rounding import probability_down, probability_up
from louq_core.study.cautions import cautions
from louq_core.study.cut_off import cut_off_notes
from louq_core.study.study import Study

_WITNESS_ROWS = 16


def command(
    studies: io.StudiesArgument,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    gap: io.GapOption = GAP,
    time_limit: io.TimeOption = TIME_LIMIT,
    as_json: io.JsonOption = False,
) -> None:
    """The greatest probability of failure that the data allow. Ctrl-C stops early, with a valid bracket."""

    def run(source: str) -> None:
        study = io.load(source, threshold, mean)
        with io.progress() as show, io.interrupt() as interrupted:

            def report(so_far: Bound) -> bool:
                show(f"Between {probability_down(so_far.attained, 6)} and {probability_up(so_far.proved, 6)}")
                return interrupted.is_set()

            result = bound(study.problem, gap=gap, time_limit=time_limit, callback=report)
        io.print_notes(source, cautions(study, result))
        if as_json:
            _print_json(study, result)
        else:
            _print_text(study, result)

    io.for_each(studies, as_json, run)


def _print_json(study: Study, result: Bound) -> None:
    acceptable = study.question.acceptable
    io.print_json(
        {
            "attained": result.attained,
            "proved": result.proved,
            "status": result.status,
            "observations": len(study.problem.values),
            "least": result.least,
            "verdict": None if acceptable is None else verdict(result, acceptable),
            "unsafe": None if acceptable is None else is_proved_unsafe(result, acceptable),
            "independent": varies_independently(study.problem),
            "sampled": io.sampled_json(result.sampled),
            "witness": io.witness_json(result.witness),
        }
    )


def _print_text(study: Study, result: Bound) -> None:
    io.say(f"{study.title or 'Study'}: {words.counted(len(study.problem.values), 'observation')}", "dim")
    claim = words.claim(study.problem, study.output, result, study.question.acceptable)
    io.say(f"P̂ ≤ {probability_up(result.proved)}. {claim}", "bold")
    io.say(words.bracket(study, result))
    io.say(f"The least probability of failure is {probability_down(result.least)}.")
    if judged := words.judgement(result, study.question.acceptable):
        _, label, reason = judged
        io.say(f"{label}. {reason}")
    if sampled := words.sampled(result):
        io.say(sampled)
    for line in [words.independence(study), words.switched_off(study), *map(str, cut_off_notes(study))]:
        if line:
            io.say(line, "dim")
    if len(result.witness.weights):
        _print_witness(study, result)


def _print_witness(study: Study, result: Bound) -> None:
    columns, rows = witness_sheet(study, result.witness)
    if len(rows) > _WITNESS_ROWS:
        io.say(f"\nThe worst case found (its {_WITNESS_ROWS} heaviest points; --json has all):")
    else:
        io.say("\nThe worst case found:")
    io.print_table(columns, rows[:_WITNESS_ROWS])
