"""Keeps the controls' options in step with the study, and completes the guesses about a new file."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from core.errors import InputError
from core.study.analytes import limits
from core.study.guess import Catalogue, catalogue, guesses_from_values
from core.study.schema import plain
from dashboard.state.jobs import Receiver
from dashboard.state.session import Session


class OptionsFollower(Receiver):
    def __init__(self, session: Session) -> None:
        self._session, self._job = session, session.job()
        session.follow(self._start, "study")

    def _start(self) -> None:
        run = self._session.run
        guessing = run.study.data.file == self._session.half_guessed

        def work() -> Iterator[tuple[Catalogue, Mapping[str, object] | None]]:
            guesses = None
            with suppress(InputError):
                given = [f"data.{key}" for key in plain(run.study.data) if key != "survey"]
                guesses = {**guesses_from_values(run, given), **limits.applying(run)} if guessing else None
            yield catalogue(run), guesses

        self._job.start(work, self)

    def receive(self, result: tuple[Catalogue, Mapping[str, object] | None]) -> None:
        found, guesses = result
        if found != self._session.catalogue:
            self._session.catalogue = found
        if guesses is not None:
            self._session.half_guessed = ""
            self._session.edit(guesses)

    def progress(self, doing: str, fraction: float | None) -> None:
        """The tabs wait for the same file, and show the progress."""

    def finish(self, error: InputError | None) -> None:
        """The tabs show the error."""
