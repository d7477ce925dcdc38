"""One visitor's state: the study, its history, and the cache of its results."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import param

from core.errors import InputError
from core.study.cache import Cache
from core.study.guess import Catalogue
from core.study.stages.run import Run
from core.study.study import Study
from dashboard.state.jobs import Job, Post
from dashboard.state.storage import Store, Work

_UNDO_STEPS = 60


class Session(param.Parameterized):
    study: Study = param.Parameter()
    catalogue: Catalogue = param.Parameter(Catalogue())
    tab: str = param.String()
    presenting: bool = param.Boolean()
    message: str = param.String(doc="A problem that belongs to no one view.")

    def __init__(self, work: Work, store: Store, post: Post) -> None:
        super().__init__(study=work.history[work.position], tab=work.tab)
        self.store, self.cache, self.post, self._work = store, Cache(), post, work
        self._jobs: list[Job] = []
        self.half_guessed = ""
        """A newly loaded file whose values could not be read yet, so that their transform is still to be guessed."""
        self.param.watch(lambda _: self._keep(self._work), "tab")

    @property
    def run(self) -> Run:
        return Run(self.study, self.cache)

    def job(self) -> Job:
        self._jobs.append(Job(self.post, self.cache))
        return self._jobs[-1]

    def edit(self, changes: Mapping[str, object]) -> None:
        try:
            self.open(self.study.edit(changes))
        except InputError as error:
            self.message = str(error)

    def open(self, study: Study) -> None:
        if study != self.study:
            history = (*self._work.history[: self._work.position + 1], study)[-_UNDO_STEPS:]
            self._go(Work(history, len(history) - 1))

    def can_step(self, steps: int) -> bool:
        return 0 <= self._work.position + steps < len(self._work.history)

    def step(self, steps: int) -> None:
        """Undo with −1, redo with +1."""
        if self.can_step(steps):
            self._go(replace(self._work, position=self._work.position + steps))

    def follow(self, callback: Callable[[], None], *names: str) -> None:
        """Call now, and whenever one of the named parameters changes."""
        self.param.watch(lambda *_: callback(), list(names))
        callback()

    def close(self) -> None:
        for job in self._jobs:
            job.close()
        self.cache.clear()

    def _go(self, work: Work) -> None:
        self.message = ""
        self._keep(work)
        self.study = work.history[work.position]

    def _keep(self, work: Work) -> None:
        self._work = replace(work, tab=self.tab)
        try:
            self.store.save(self._work)
        except InputError as error:
            self.message = str(error)
