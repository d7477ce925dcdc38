"""What the samples found: surprising results, the analytes, and the mean."""

from core.errors import counted, listing
from core.explore.sample_range import SampleRange, presences, sample_range
from core.ingest.samples import Samples
from core.predict.averages import Estimate
from core.study.area.evidence import other_surveys
from dashboard.findings import analytes, surprises
from dashboard.findings.answer_block import IntervalBar, KeyNumber
from dashboard.findings.class_shares import class_sentence
from dashboard.findings.numbers import estimate, number, with_unit, within
from dashboard.findings.subject import capital
from dashboard.report.briefing import Briefing
from dashboard.report.finding import FindingWords
from dashboard.report.wording import sites


def surprise(briefing: Briefing) -> FindingWords | None:
    """Name the sites of the surprising results: of the analyte that is described, and then of the others."""
    rows = briefing.overview.rows if briefing.overview and briefing.includes("analytes") else ()
    described = briefing.surprises
    other_rows = [row for row in rows if row.mapped and row.mapped.surprises != described]
    of_others = surprises.analytes_sentence(other_rows)
    every = [*described, *(one for row in other_rows if row.mapped for one in row.mapped.surprises)]
    named = sites.of_surprises(every, briefing.samples)
    if not described:
        count = KeyNumber(counted(len(every), "result"), "to check")
        return FindingWords(of_others, number=count, sites=named) if of_others else None
    sentence = surprises.surprise_sentence(described, briefing.subject, briefing.site_noun)
    greatest = described[0]
    result = surprises.result_of(greatest, briefing.subject)
    return FindingWords(
        f"{sentence} {surprises.handling_sentence(described)} {of_others}".strip(),
        number=KeyNumber(result, f"at {surprises.place_of(greatest, briefing.site_noun)}"),
        sites=named,
    )


def every_analyte(briefing: Briefing) -> FindingWords | None:
    """Say which analytes are beyond their limits, and which are rising."""
    overview = briefing.overview
    if overview is None:
        return None
    sentence = analytes.sentence(overview)
    counts = {row.name: row.readings.trends.count("rising") for row in overview.rows if row.readings}
    rising = [f"{name} at {counted(count, briefing.site_noun)}" for name, count in counts.items() if count]
    if rising:
        sentence += f" Values are rising for {listing(rising, 4)}."
    judged = [row.readings for row in overview.rows if row.readings and row.limit]
    exceeding = sum(bool(readings.beyond) for readings in judged)
    # A large 0 would pass over the samples that cannot be judged.
    is_telling = exceeding or (judged and not any(readings.undecided for readings in judged))
    count = KeyNumber(f"{exceeding:,} of {len(judged):,}", "beyond a limit") if is_telling else None
    return FindingWords(sentence, " ".join(analytes.caveats(overview)), number=count, is_measured=True)


def found(briefing: Briefing) -> FindingWords:
    """Give the mean where the data support one, and else what the samples show."""
    samples = briefing.fitted.samples if briefing.fitted else briefing.samples
    subject = briefing.subject
    among = f"the {counted(len(samples), 'sample')}{briefing.of_survey}"
    if subject.is_presence:
        count = presences(samples)
        sentence = f"{capital(subject.name or 'a presence')} was recorded in {count:,} of {among}."
        return FindingWords(sentence, number=KeyNumber(f"{count:,} of {len(samples):,}", "samples"), is_measured=True)
    if briefing.class_shares:
        is_supported = briefing.supports("area")
        return FindingWords(
            class_sentence(briefing.class_shares, is_supported=is_supported), is_measured=not is_supported
        )
    detected = sample_range(samples)
    if detected is None:
        sentence = f"{capital(subject.quantity)} was not detected in any of {among}."
        return FindingWords(sentence, number=KeyNumber("Not detected"), is_measured=True)
    ranged = _ranged(briefing, samples, detected)
    named = sites.located([detected.highest_site], samples)
    area = briefing.area
    mean = area.at_limit.concentration if area else None
    if area is None or mean is None or not briefing.supports("mean"):
        highest = KeyNumber(capital(_highest(briefing, detected)), "in the highest sample")
        return FindingWords(f"In {among}, {subject.quantity} {ranged}.", number=highest, sites=named, is_measured=True)
    whole = area.measure(area.at_limit.extent.total)
    of_mean = f"{capital(subject.mean)} over the {whole} is about {estimate(mean, subject.unit)}{briefing.when}."
    caveat = ""
    if area.mean_is_borrowed:
        caveat = f"The mean rests mainly on {other_surveys(area.fitted)} surveys."
    elif area.evidence.left_out_high_sites:
        caveat = "The mean also draws on earlier samples, from sites that were left out."
    return FindingWords(
        " ".join(filter(None, (of_mean, area.total, f"{capital(among)} {ranged}."))),
        caveat,
        brief=of_mean,
        number=mean_number(mean, subject.unit),
        sites=named,
    )


def mean_number(mean: Estimate, unit: str) -> KeyNumber:
    """Give a mean over its bar, which marks no limit, since a mean within one is not yet a verdict."""
    low, high = mean.interval
    ends = within(low, mean.interval), within(high, mean.interval, unit)
    axis = (0.0, 1.25 * high) if low > 0 else None
    bar = IntervalBar(value=mean.value, interval=mean.interval, ends=ends, axis=axis, mark=(0, "0") if axis else None)
    return KeyNumber(within(mean.value, mean.interval, unit), "on average", bar)


def _highest(briefing: Briefing, detected: SampleRange) -> str:
    highest = with_unit(detected.highest, briefing.subject.unit, 4)
    return f"over {highest}" if detected.highest_is_bound else highest


def _ranged(briefing: Briefing, samples: Samples, detected: SampleRange) -> str:
    """Such as "ranged from not detected (in 3) to 18 µg/L (at well W4)"."""
    non_detects = int(samples.non_detect.sum())
    lowest = f"not detected (in {non_detects:,})" if non_detects else number(detected.lowest, 4)
    highest = _highest(briefing, detected)
    if detected.highest_site:
        highest += f" (at {briefing.site_noun} {detected.highest_site})"
    return f"ranged from {lowest} to {highest}"
