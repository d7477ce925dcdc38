"""One window's state: the study, its history, and the cache of its results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import param

from core.errors import InputError
from core.study.cache import Cache
from core.study.guess import Catalogue
from core.study.run import Run
from core.study.study import Study
from core.study.unit_change import keeping_meaning
from dashboard.state.displaced import put_back, whole_settings
from dashboard.state.examples import EXAMPLES, example_in
from dashboard.state.jobs import Job, Post
from dashboard.state.other_windows import catch_up, reconcile
from dashboard.state.results import StoredResults
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work, data_path

_MOST_BYTES = 500_000_000
"""Of one window's results in memory."""


class Session(param.Parameterized):
    """What one window shows. Views watch its parameters, and change the study only through its methods."""

    study: Study = param.Parameter()
    catalogue: Catalogue = param.Parameter(Catalogue())
    tab: str = param.String(doc="Empty on the first screen.")
    presenting: bool = param.Boolean()
    message: str = param.String(doc="A problem that belongs to no one view.")
    notice: str = param.String(doc="What another window did to the open study.")
    closed: bool = param.Boolean()
    halted: bool = param.Event(doc="The visitor has pressed Stop.")

    def __init__(self, work: Work, store: Store, post: Post, results: StoredResults | None = None) -> None:
        work, notice = catch_up(store, work)
        study = work.present.study
        super().__init__(study=study, tab=work.tab, message=store.damage(study), notice=notice)
        self.store = store
        self._results = results
        self.cache = Cache(most_bytes=_MOST_BYTES).on_disk(results.own if results else None)
        self.post = post
        self.half_guessed = ""
        """A newly loaded file whose values could not be read yet, so that their transform is still to be guessed."""
        self._work = work
        self._jobs: list[Job] = []
        self._ever_listed = set(store.titles())
        """The keys that this window has seen in the Study list. One that is no longer there has been deleted."""
        self._spared: Study | None = None
        """The stored version that held up the last deletion. It does so once only, since a full disk keeps it there."""
        self.param.watch(lambda _: self._save(), "tab")

    @property
    def run(self) -> Run:
        return Run(self.study, self.cache)

    def run_of(self, study: Study) -> Run:
        """The run for a tab to show. The results of a study that every visitor has are stored for them all.

        So its cache must not be used for any other files.
        """
        if self._results is not None and self._results.is_common(study):
            return Run(study, self.cache.on_disk(self._results.common))
        return Run(study, self.cache)

    @property
    def key(self) -> str:
        """Which of the Study list is open."""
        return self._work.present.key

    def job(self) -> Job:
        """Makes a job, which is closed with the session."""
        job = Job(self.post)
        self._jobs.append(job)
        return job

    def edit(self, changes: Mapping[str, object]) -> None:
        """Replace settings by dotted name, as one step. A refusal becomes the page's message."""
        with self.reporting():
            changes = keeping_meaning(self.run, changes)
            study = self.study.edit(changes)
            if study != self.study:
                self._add(Step(study, self.key, named=whole_settings(changes)))

    def move(self, control: str, changes: Mapping[str, object], shows: Callable[[Run], object]) -> None:
        """Edit through the control of a setting. Moved back to what it showed, it puts back what it displaced."""
        with self.reporting():
            changes = keeping_meaning(self.run, changes)
            moved = Step(self.study.edit(changes), self.key, control=control, named=whole_settings(changes))
            steps = [step for step in self._work.up_to_present if step.key == self.key]
            study = put_back(steps, moved, lambda study: shows(Run(study, self.cache)))
            if study != self.study:
                self._add(replace(moved, study=study))

    def amend(self, changes: Mapping[str, object]) -> None:
        """Add what follows from the present step to that step, so that one Undo takes back both."""
        with self.reporting():
            study = self.study.edit(changes)
            if study != self.study:
                history = list(self._work.history)
                history[self._work.position] = replace(self._work.present, study=study)
                self._go(replace(self._work, history=tuple(history)))

    def edit_with(self, changes: Callable[[Run], Mapping[str, object]]) -> None:
        """Edit with changes that are worked out from the study, which may itself be refused."""
        with self.reporting():
            self.edit(changes(self.run))

    def open(self, study: Study, new: bool = False) -> None:
        """Show a study. One of other samples, or one that is `new`, joins the list; any other replaces the open one."""
        if new or data_path(study) != data_path(self.study):
            self._add(Step(study, example_in(study.folder) or self.store.key_for(study)))
        else:  # even an equal one, since its files may have been repaired
            self._add(Step(study, self.key))

    def choose(self, key: str) -> None:
        """Open one of the Study list."""
        with self.reporting():
            self._add(self.store.latest(key))

    def delete(self) -> None:
        """Delete the open study for good, and go back to the one before it.

        If another window has changed it, this shows those changes instead: no one has agreed to lose them.
        """
        unseen = self.store.changed_since(self._work.present)
        if unseen not in (None, self._spared):
            self._spared = unseen
            self._go(self._work)
            self.notice = f"Nothing was deleted yet; delete it again if you still want to. {self.notice}".strip()
            return
        with self.reporting():
            key = self.key
            self.store.delete(key)
            if self._results is not None:
                self.cache = self.cache.on_disk(self._results.start_afresh())
            gone = {key, *self._deleted()}
            remaining = self._work.keeping(lambda step: step.key not in gone)
            if not remaining.history:
                remaining = Work((self.store.start,))
            work, notice = catch_up(self.store, remaining)
            self.message = self.store.damage(work.present.study)
            self._show(work, notice)
            if self.store.is_served(key):
                self.choose(key)

    def can_step(self, steps: int) -> bool:
        return 0 <= self._work.position + steps < len(self._work.history)

    def step(self, steps: int) -> None:
        """Undo with −1, redo with +1. A study that another window has deleted is passed over."""
        if not self.can_step(steps):
            return
        gone = self._deleted() - {self.key}
        self._work = self._work.keeping(lambda step: step.key not in gone)
        if self.can_step(steps):
            self._go(replace(self._work, position=self._work.position + steps))
        else:
            self.notice = "That step was in a study that has been deleted in another window."

    def follow(self, callback: Callable[[], None], *names: str) -> None:
        """Call now, and whenever one of the named parameters changes."""
        self.param.watch(lambda *_: callback(), list(names))
        callback()

    def close(self) -> None:
        """Stop all calculations, and free their results."""
        self.closed = True
        for job in self._jobs:
            job.close()
        self.cache.clear()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Make a refusal within this block the page's message."""
        try:
            yield
        except InputError as error:
            self.message = str(error)

    def _deleted(self) -> set[str]:
        return self._ever_listed - set(self.store.titles())

    def _add(self, step: Step) -> None:
        self._go(self._work.followed_by(step))

    def _go(self, work: Work) -> None:
        """Make the work's present step the stored version of its study, with what other windows changed in it."""
        self.message = ""
        notice = ""
        with self.reporting():
            work, notice = reconcile(self.store, self._work, work)
            if work.present.key in self._deleted():
                notice = "This study had been deleted in another window. It is back in the list, to keep this change."
            self.store.enter(work.present)
        self.message = self.message or self.store.damage(work.present.study)
        self._show(work, notice)

    def _show(self, work: Work, notice: str) -> None:
        self._work = work
        self._ever_listed |= set(self.store.titles())
        self._save()
        study = work.present.study
        if data_path(study) == data_path(self.study):
            self.param.update(study=study, notice=notice)
        else:  # until other samples have been read, the controls must not offer the columns of the earlier ones
            self.param.update(study=study, notice=notice, catalogue=Catalogue())

    def _save(self) -> None:
        """Store this window's steps, without those of studies that another window has deleted."""
        listed = {*EXAMPLES, *self.store.titles(), self.key}
        kept = self._work.keeping(lambda step: step.key in listed)
        with self.reporting():
            self.store.save(replace(kept, tab=self.tab))
