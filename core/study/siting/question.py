"""Whether it matters how the sites were chosen, and the question that is asked where it does."""

from core.errors import Advice, Offer
from core.settings.data import Siting
from core.study.model.fitted import Fitted
from core.study.run import Run
from core.study.siting import records, stage

ANSWERS: dict[Siting, str] = {
    "spread": "Spread out",
    "aimed": "Aimed at suspected trouble",
    "followed": "Placed around earlier results",
}
MATERIAL = 0.75
"""The shift of the area's latent mean, in its standard errors, from which the answer matters."""


def answered(run: Run, answer: Siting) -> Run:
    """The run under another answer. It shares the fit, the kriging and the simulated maps."""
    return run.edit({"data.siting": answer}).under(run.specification)


def matters(run: Run, fitted: Fitted) -> bool:
    """Whether the study's answer bears on the mapped survey. It does not depend on the limit."""
    if_aimed = answered(run, "aimed")
    open_aims = [aim for aim in stage.aims(if_aimed, fitted) if not aim.cohort.is_recorded]
    return abs(sum(stage.effect(if_aimed, fitted, aim, fitted.survey_index) for aim in open_aims)) >= MATERIAL


def is_open(run: Run, fitted: Fitted) -> bool:
    """Whether the answer matters, and has not been given."""
    return records.stated(run) == "unknown" and matters(run, fitted)


def suspected(run: Run) -> str:
    """The values that sites would be aimed at: "high", or "low" where those are the concern."""
    return "high" if run.exceedance.side == "over" else "low"


def open_question(run: Run) -> Advice:
    """The warning that goes with an area while the question is open."""
    return asking(
        f"The sites are bunched, and may have been aimed at {suspected(run)} values; the samples cannot tell. The "
        "intervals are wide because they span every answer's estimate. Say how the sites were chosen (data.siting)."
    )


def asking(words: str) -> Advice:
    """The words, with an offer of each answer."""
    return Advice(words).offering(*(Offer(label, {"data.siting": answer}) for answer, label in ANSWERS.items()))
