"""Matching the sites and analytes of a delivery with the study's, and asking about those that it does not know."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from core.errors import Advice, InputError, Offer, counted, listing, suggestion
from core.io.notation.names import fold

_MOST_QUESTIONS = 6
_MOST_COMPARED = 200_000
"""Pairs of names. Beyond that, only those are near that differ in no more than punctuation."""
_NEAR = 0.6


def bare_name(name: str) -> str:
    """A name without its punctuation and leading zeros: the same for MW-04, 'mw 4' and MW4, but not for MW-1-1."""
    parts = re.findall(r"\d+|[^\W\d_]+", name.casefold())
    return "".join(f"#{part.lstrip('0')}" if part.isdecimal() else part for part in parts)


@dataclass(frozen=True)
class KnownNames:
    """The study's names of one kind, with the user's answers about other names."""

    noun: str
    """'site' or 'analyte'."""
    names: Sequence[str]
    answers: Mapping[str, str]
    key: Callable[[str], str] = fold
    """The form in which two spellings are one name."""

    @property
    def setting(self) -> str:
        return f"data.{self.noun}_names"

    def resolve(self, delivered: Iterable[str], *, strict: bool = False) -> dict[str, str | None]:
        """For each delivered name the study's, or itself if the user has called it new; None if it is unknown."""
        by_fold = {fold(name): name for name in self.names}
        by_key: dict[str, list[str]] = {}
        for name in self.names:
            by_key.setdefault(self.key(name), []).append(name)
        answers = {fold(name): answer for name, answer in self.answers.items()}

        def known(name: str) -> str | None:
            alike = by_key.get(self.key(name), [])
            return by_fold.get(fold(name)) or (alike[0] if len(alike) == 1 else None)

        resolved: dict[str, str | None] = {}
        for name in delivered:
            answer = answers.get(fold(name))
            if answer is None or fold(answer) == fold(name):
                resolved[name] = known(name) or answer
                continue
            resolved[name] = known(answer)
            if strict and resolved[name] is None:
                others = {other: value for other, value in self.answers.items() if fold(other) != fold(name)}
                raise InputError(
                    f"{self.setting} takes '{name}' for '{answer}', and the study has no such {self.noun}. "
                    f"{suggestion(answer, self.names)}",
                    [Offer(f"Ask about {name} again", {self.setting: others or None})],
                )
        return resolved

    def questions(
        self, file: str, unknown: Mapping[str, str], *, present: Collection[str], hints: Mapping[str, str]
    ) -> list[str]:
        """Ask about the `unknown` names, each given with what becomes of its results until there is an answer.

        `present` are the study's names that the delivery has too, and so are the less likely to be meant. `hints` are
        names that are meant on other grounds than their spelling.
        """
        absent = [name for name in self.names if name not in present]
        by_bare_name = {bare_name(name): name for name in self.names}
        likely = {name: by_bare_name.get(bare_name(name)) or hints.get(name) for name in unknown}
        in_order = sorted(unknown, key=lambda name: likely[name] is None)
        if len(in_order) > _MOST_QUESTIONS:
            # Many unknown names are a new survey's own sites, or a laboratory's other way to spell them all.
            return self._asked_together(file, unknown, likely)
        questions: list[str] = []
        for name in in_order:
            nearest = [near for near in (likely[name], *self._nearest(name, absent)) if near]
            nearest = list(dict.fromkeys(nearest))[:3]
            guess = f" The nearest known name is '{nearest[0]}'." if nearest else ""
            advice = Advice(
                f"{file} has the {self.noun} '{name}', which the study does not know.{guess} Until {self.setting} "
                f"says which it is, {unknown[name]}."
            )
            offers = [self._answering(f"{name} is {near}", {name: near}) for near in nearest]
            questions.append(advice.offering(*offers, self._answering(f"{name} is a new {self.noun}", {name: name})))
        return questions

    def _asked_together(self, file: str, unknown: Mapping[str, str], likely: Mapping[str, str | None]) -> list[str]:
        questions: list[str] = []
        respelt = {name: near for name, near in likely.items() if near}
        others = [name for name in unknown if name not in respelt]
        for names in (list(respelt), others):
            if not names:
                continue
            pairs = (self._with_nearest(name, respelt.get(name)) for name in names[:_MOST_QUESTIONS])
            more = f" and {len(names) - _MOST_QUESTIONS:,} more" if len(names) > _MOST_QUESTIONS else ""
            fates = ", or ".join(dict.fromkeys(unknown[name] for name in names))
            advice = Advice(
                f"{file} has {counted(len(names), self.noun)} that the study does not know: {listing(pairs)}{more}. "
                f"Until {self.setting} says which each is, {fates}."
            )
            offers = [self._answering(f"They are new {self.noun}s", {name: name for name in names})]
            if names[0] in respelt:
                offers.insert(0, self._answering("Take each for its nearest name", respelt))
            questions.append(advice.offering(*offers))
        return questions

    def _with_nearest(self, name: str, likely: str | None) -> str:
        nearest = likely or next(iter(self._nearest(name, [])), None)
        return f"'{name}' (nearest: '{nearest}')" if nearest else f"'{name}'"

    def _nearest(self, name: str, absent: list[str]) -> list[str]:
        """The names that are spelt alike, those that the delivery lacks first; and then others that it lacks."""
        is_absent = set(absent)
        initials = "".join(word[0] for word in re.findall(r"[^\W_]+", name))

        def likeness(other: str) -> float:
            if fold(other) == fold(initials):
                return 1.0
            return difflib.SequenceMatcher(None, fold(name)[:80], fold(other)[:80]).ratio()

        scores = {other: likeness(other) for other in self.names[: _MOST_COMPARED // _MOST_QUESTIONS]}
        ranked = sorted(scores, key=lambda other: -scores[other])
        alike = sorted(
            (other for other in ranked[:20] if scores[other] >= _NEAR), key=lambda near: near not in is_absent
        )
        return [*alike, *(other for other in ranked if other in is_absent)][:3] or ranked[:1]

    def _answering(self, label: str, answers: Mapping[str, str]) -> Offer:
        return Offer(label, {self.setting: {**self.answers, **answers}})
