"""The Data tab's uploads."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from core.errors import InputError, listing
from core.io.source import Source
from core.study.bundle import SUFFIX, is_saved_study
from core.study.data import survey
from core.study.deliveries.adding import Proposal, oldest_first, proposal_for, with_deliveries_added
from core.study.files.dropped import study_of_files, with_layers_added
from core.study.files.roles import FileRole, contents_in, with_file, with_layer
from core.study.run import Run
from core.study.schema import plain
from core.study.study import Study
from dashboard.findings.labels import label_of
from dashboard.state.session import Session
from dashboard.tabs.data.delivery_question import DeliveryQuestion
from dashboard.ui.controls import Controls, setting
from dashboard.ui.tab import group
from dashboard.ui.transfers import Drop, Upload


def load_samples(session: Session, run: Run, paths: list[Path]) -> Iterator[Study]:
    """Yield the study of the dropped files. A saved study stands alone, so any file beside it is then refused."""
    saved = next((path for path in paths if path.suffix.lower() == SUFFIX or is_saved_study(path)), None)
    if saved is None:
        study = study_of_files(paths, run.cache)
        keep_guessing(session, Run(study, run.cache))
        yield _with_earlier_uploads(session, run, study)
        return
    yield session.store.open_saved_study(Source.at(saved, "saved study"))
    if others := [path.name for path in paths if path != saved]:
        raise InputError(
            f"{saved.name} is a saved study, and was opened without {listing(others)}. The buttons on the Data tab "
            "add a file to it."
        )


def keep_guessing(session: Session, run: Run) -> None:
    """If the samples of a new study cannot be read yet, have its guesses completed once they can."""
    try:
        survey.samples(run)
    except InputError:
        session.half_guessed = run.study.data.file


def _with_earlier_uploads(session: Session, run: Run, study: Study) -> Study:
    """Layers that were uploaded before the samples are kept for them."""
    if session.store.holds(run.study.data.file):
        return study
    earlier = {
        "area.boundary": run.area.boundary,
        "area.zones.file": run.area.zones.file if run.area.zones else None,
        "data.coordinates": run.study.data.coordinates,
    }
    uploaded = {key: file for key, file in earlier.items() if file and session.store.holds(file)}
    return study.edit({key: file for key, file in uploaded.items() if not setting(Run(study), key)})


def _upload(session: Session, role: FileRole, *, label: str, hint: str) -> Any:
    return Upload(session, label, hint, lambda run, path: with_file(run, str(path), role)).view


class _SamplesDrop(Drop):
    """Starts a study of the files; but layers that cover the open study's samples are added to that.

    Of more results for the open study, it asks whether to add them.
    """

    def __init__(self, session: Session) -> None:
        hint = (
            "CSV, a workbook, a layer of points, or a saved study. Drop coordinates, limits and layers with it. "
            "The next delivery can be added to the open study."
        )
        super().__init__(session, label_of("data.file"), hint, self._studies)
        self._question = DeliveryQuestion(session, add=self._add, start_anew=self._start_anew)
        self._proposed: tuple[Proposal, list[Path]] | None = None
        self.view.objects = [*self.view.objects, self._question.view]

    def _studies(self, run: Run, paths: list[Path]) -> Iterator[Study]:
        extended = with_layers_added(run, paths)
        self.starts_study = extended is None
        proposal = proposal_for(run, paths) if extended is None else None
        self._proposed = (proposal, paths) if proposal else None
        if proposal is None:
            yield from load_samples(self.session, run, paths) if extended is None else [extended]

    def conclude(self, error: InputError | None) -> None:
        super().conclude(error)
        if self._proposed:
            self._question.ask(*self._proposed)
        else:
            self._question.withdraw()
        self._proposed = None

    def _add(self, proposal: Proposal, paths: list[Path]) -> None:
        def work(run: Run) -> Iterator[Study]:
            study = with_deliveries_added(run, list(proposal.files))
            for path in paths:
                study = with_file(Run(study, run.cache), str(path), "unused")
            yield study

        self._answer(work, starts_study=False)

    def _start_anew(self, paths: list[Path]) -> None:
        self._answer(lambda run: load_samples(self.session, run, paths), starts_study=True)

    def _answer(self, work: Callable[[Run], Iterator[Study]], *, starts_study: bool) -> None:
        run = self.session.run
        self.starts_study = starts_study
        self.progress("Reading the file", None)
        self._job.start(lambda: work(run), self)


class _DeliveriesDrop(Drop):
    """Adds files to the open study as its next deliveries, however little they look like it."""

    starts_study = False

    def __init__(self, session: Session) -> None:
        hint = "More results, in any layout and units. Every setting is kept."
        super().__init__(session, "Add a delivery", hint, self._studies, primary=False)

    def _studies(self, run: Run, paths: list[Path]) -> Iterator[Study]:
        for path in paths:
            contents = contents_in(run, str(path))
            if contents.holds and "table" not in contents.holds:
                raise InputError(contents.refusal("a later delivery"))
        yield with_deliveries_added(run, oldest_first(run, paths))


class _LayersDrop(Drop):
    """Adds any number of files to the open study as covariates."""

    starts_study = False

    def __init__(self, session: Session) -> None:
        hint = "GeoTIFFs, a soil map's polygons, or dense points such as a yield monitor's."
        super().__init__(session, "Covariate layers", hint, self._studies, primary=False)

    def _studies(self, run: Run, paths: list[Path]) -> Iterator[Study]:
        for path in sorted(paths, key=lambda path: path.name):
            run = Run(with_layer(run, str(path)), run.cache)
        yield run.study


def main_files(session: Session) -> list[Any]:
    """The buttons at the top of the sidebar."""
    return [
        _SamplesDrop(session).view,
        _DeliveriesDrop(session).view,
        _upload(
            session, "boundary", label=label_of("area.boundary"), hint="GeoJSON, GeoPackage, KML or a zipped shapefile."
        ),
        _upload(
            session,
            "backdrop",
            label=label_of("area.backdrops"),
            hint="A site plan or aerial photograph (GeoTIFF), or any layer, for every map.",
        ),
        _upload(
            session,
            "coordinates",
            label=label_of("data.coordinates"),
            hint="A table of sites with x and y, for results that have none.",
        ),
    ]


def more_files(controls: Controls) -> Any:
    """The folded group of zones, covariates and target points."""
    session = controls.session

    def kriged(columns: list[str]) -> Mapping[str, object]:
        kept = {
            name: plain(recipe)
            for name, recipe in session.study.covariates.items()
            if not recipe.kriged or recipe.kriged in columns
        }
        already_kriged = {recipe.get("kriged") for recipe in kept.values()}
        added = {name: {"kriged": name} for name in columns if name not in already_kriged}
        return {"covariates": (kept | added) or None}

    return group(
        "More files",
        _upload(session, "zones", label=label_of("area.zones.file"), hint="Named polygons to report on."),
        _upload(
            session, "distance", label="Canals or other features", hint="The distance to them becomes a covariate."
        ),
        _LayersDrop(session).view,
        _upload(session, "targets", label=label_of("area.targets"), hint="Places to predict at, in place of a grid."),
        controls.only_if(lambda run: run.area.zones, controls.text("area.zones.name")),
        controls.several(
            "covariates",
            lambda catalogue: catalogue.numeric,
            changes=kriged,
            read=lambda run: [recipe.kriged for recipe in run.study.covariates.values() if recipe.kriged],
            label="Kriged covariates",
            hint="Sampled columns to map.",
        ),
        folded=True,
    )
