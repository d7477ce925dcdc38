"""The decisions that a study leads with: their findings, their maps, their next steps and their methods."""

from collections.abc import Iterator

from core.errors import counted
from core.study.compliance.answer import AnalyteCompliance
from dashboard.findings import compliance, management
from dashboard.findings.analyte_verdicts import analytes_sentence
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.key_numbers import verdict_number
from dashboard.findings.settings import for_page
from dashboard.plots.colours import Colours
from dashboard.plots.zones import MANAGEMENT_TITLE, VERDICT_TITLE, VERDICTS, mean_colours
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import cleanup_methods
from dashboard.report.finding import FindingWords
from dashboard.views.zones import ZoneMap

QUESTIONS = {
    "compliance": "Does it comply?",
    "cleanup": "What must be cleaned up?",
    "management": "Which zones can it be managed by?",
}


def compliance_wording(briefing: Briefing) -> FindingWords | None:
    """Give the verdict, and what must be read with it."""
    answer = briefing.compliance
    if answer is None:
        return None
    analyte = answer.analyte
    return FindingWords(
        for_page(compliance.sentence(analyte)),
        analytes_sentence(answer.every_analyte) if answer.every_analyte else "",
        brief=for_page(compliance.sentence(analyte, brief=True)),
        number=_verdict_number(analyte),
        is_measured=analyte.whole.mapped is None,
    )


def _verdict_number(analyte: AnalyteCompliance) -> KeyNumber | None:
    """The verdict as a word, beside the bar of the mean. It never stands alone where a zone's is graver."""
    mean = verdict_number(analyte)
    outcome = analyte.whole.outcome
    if outcome is None or analyte.is_waiting:
        return mean
    is_unproven = outcome == "fail" and not analyte.whole.is_mean_beyond
    label = "to comply" if is_unproven else "for the whole"
    if analyte.worst != outcome:
        graver = sum(zone.outcome == analyte.worst for zone in analyte.zones)
        label += f"; {counted(graver, 'zone')}: {analyte.worst}"
    return KeyNumber("Not shown" if is_unproven else outcome.title(), label, mean.bar if mean else None)


def management_wording(briefing: Briefing) -> FindingWords | None:
    """Give the sentence on the management zones, and their warnings."""
    answer = briefing.management
    if answer is None:
        return None
    count = KeyNumber(counted(len(answer.zones), "zone"))
    return FindingWords(management.sentence(answer), " ".join(answer.notes), number=count)


def zone_map(key: str, briefing: Briefing) -> tuple[str, ZoneMap, Colours] | None:
    """Give the title, the zones and the colours of a finding's map, if it is one of zones."""
    if key == "compliance" and briefing.verdict_map:
        return VERDICT_TITLE, briefing.verdict_map, VERDICTS
    if key == "management" and briefing.management and briefing.management_map:
        return MANAGEMENT_TITLE, briefing.management_map, mean_colours(briefing.management)
    return None


def steps(briefing: Briefing) -> list[str]:
    """Say what the verdicts call for."""
    if briefing.compliance is None or not briefing.includes("compliance"):
        return []
    step = compliance.next_step(briefing.compliance, has_plan=briefing.cleanup is not None)
    return [step] if step else []


def methods(briefing: Briefing) -> Iterator[str]:
    """Describe the way to the verdicts, the clean-up and the management zones."""
    if briefing.area and briefing.run.exceedance.simulations and briefing.study.data.hot_spots:
        yield "The upper end of a skewed mean allows for a hot spot that no sample hit."
    if answer := briefing.compliance:
        whole = answer.analyte.whole.statistics
        mean = "Kaplan–Meier mean" if whole.detects < whole.samples else "mean"
        yield (
            f"A unit was taken to comply only if a one-sided 95% confidence limit of its samples' {mean} was within "
            "the limit, and so was the 95% bound from the simulated maps."
        )
    yield from cleanup_methods(briefing)
    if briefing.management:
        yield "Management zones were made by merging neighbouring cells of the map, to least sums of squares."
