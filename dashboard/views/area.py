"""The area beyond each limit of the slider."""

from dataclasses import dataclass

from core.predict.exceedance import Extent
from core.predict.measure.columns import ColumnMaps
from core.predict.sample_share import SampleShare
from core.study.area import stage as area
from core.study.area.answer import AreaAnswer
from core.study.area.evidence import HighLimits
from core.study.data import depths
from core.study.depth.columns import columns
from core.study.run import Run
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.answers import area_sentence, interval_note, samples_sentence, total_sentence
from dashboard.findings.key_numbers import area_number
from dashboard.findings.numbers import AmountFormat, GroundKind, ground_of
from dashboard.findings.subject import Subject
from dashboard.findings.volume import extent_sentence, stock_sentence
from dashboard.views.backdrop import Backdrop, backdrop


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaView(AreaAnswer):
    """The answer on the area, with what its slider and its maps need, and its words."""

    curve: area.ExceedanceCurve
    backdrop: Backdrop
    on_layer: tuple[str, ...]
    """That one layer is mapped alone, if so, with the offer of all depths."""
    columns: ColumnMaps | None
    """Of a study in depth at its limit, once there are simulated maps."""

    @property
    def subject(self) -> Subject:
        return Subject.of(self.fitted)

    @property
    def ground(self) -> GroundKind:
        return ground_of(self.map.targets)

    @property
    def measure(self) -> AmountFormat:
        """How amounts of this area are written."""
        return AmountFormat.of(self.at_limit.extent.total, self.ground)

    @property
    def total(self) -> str:
        """A sentence on the total; empty where the values make none."""
        stock = stock_sentence(self.volumes[0], self.at_limit) if self.volumes else ""
        return f"{total_sentence(self.at_limit, self.subject)} {stock}".strip()

    @property
    def note(self) -> str:
        """A sentence on what the interval allows for."""
        if self.curve.draws is None:
            size = "volume" if self.ground == "volume" else "area"
            return f"This is the expected {size}: the sum over the map of {size} times chance."
        return interval_note(
            self.fitted, self.threshold_sd, self.anchored, allows_for_siting=self.map.shifts is not None
        )

    def sentence(self, extent: Extent, level: float, sampled: SampleShare) -> str:
        """Word the answer at one level."""
        words = area_sentence(
            extent, self.ground, level, subject=self.subject, side=self.side, survey=self.fitted.survey, sampled=sampled
        )
        return f"{words} {extent_sentence(self.volumes[0], extent)}" if self.ground == "volume" else words

    def sentences(self) -> list[str]:
        """Word the answer at each level of the curve."""
        return list(map(self.sentence, self.curve.extents, self.curve.levels, self.curve.sampled))

    def key_numbers(self) -> list[KeyNumber]:
        """Give the answer's large number at each level of the curve."""
        curve = self.curve
        return [
            area_number(extent, self.ground, level, subject=self.subject, side=self.side, sampled=sampled)
            for extent, level, sampled in zip(curve.extents, curve.levels, curve.sampled, strict=True)
        ]

    def high_limit_warnings(self) -> list[str]:
        """Word, at each level of the curve, that detection limits are above it; empty where few are."""
        samples = self.fitted.samples
        return [HighLimits.among(samples, level, self.fitted.survey).warning() for level in self.curve.levels]

    def checks(self) -> list[str]:
        """Word what the samples alone say at each level of the curve."""
        subject = self.subject
        curve = self.curve
        at_levels = zip(curve.levels, curve.extents, curve.sampled, curve.causes, strict=True)
        return [
            samples_sentence(sampled, cause, extent.share, state=subject.state(level, self.side, brief=True))
            for level, extent, sampled, cause in at_levels
        ]


def area_view(run: Run, answer: AreaAnswer) -> AreaView:
    """Add the curve and the backdrop to an answer. The curve of an early answer has no intervals either."""
    curve = area.curve(run, with_intervals=answer.verdict is not None)
    has_columns = answer.volumes and curve.draws is not None
    return AreaView(
        **vars(answer),
        curve=curve,
        backdrop=backdrop(run),
        on_layer=depths.layer_notes(run),
        columns=columns(run, answer.threshold) if has_columns else None,
    )
