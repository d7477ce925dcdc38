"""The study's files, each with a menu that shows and changes what it is used for."""

from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup

from core.errors import listing
from core.study.files import covariate_files, roles
from core.study.files.roles import FileRole, FileUse
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.tabs.data.files import keep_guessing
from dashboard.tabs.data.role_menus import RoleMenus, role_menu
from dashboard.ui.part import Part
from dashboard.ui.transfers import Transfer

_TITLES: dict[FileRole, str] = {
    "samples": "Samples",
    "delivery": "Later delivery",
    "coordinates": "Site coordinates",
    "targets": "Target points",
    "limits": "Limits",
    "boundary": "Boundary",
    "zones": "Zones",
    "distance": "Covariate: distance to it",
    "raster": "Covariate: its values",
    "polygons": "Covariate: its classes",
    "backdrop": "Backdrop",
    "unused": "Not used",
}
_REMOVE = "remove"


@dataclass(frozen=True)
class ListedFile:
    use: FileUse
    open_roles: tuple[FileRole, ...]
    note: str
    """Why it is not used, or which of its columns are not."""


class _RoleChange(Transfer):
    """Gives a file another role off the event loop, since that may read it."""

    def start(self, use: FileUse, role: FileRole | None) -> None:
        """None removes the file from the study."""
        run = self.session.run

        def work() -> Iterator[Study]:
            study = roles.without_use(run, use) if role is None else roles.with_role_changed(run, use, role)
            if role == "samples":
                keep_guessing(self.session, Run(study, run.cache))
            yield study

        self.progress("Reading the file", None)
        self._job.start(work, self)

    def receive(self, result: Study) -> None:
        self.session.open(result)


def _entry(number: int, listed: ListedFile) -> Markup:
    use = listed.use
    titles: dict[str, str] = {role: _TITLES[role] for role in listed.open_roles}
    if use.role != "samples":
        titles[_REMOVE] = "Remove from the study"
    menu = role_menu(number, use.name, titles=titles, role=use.role, is_used=use.role != "unused")
    several = f" ({listing(use.covariates, 6)})" if len(use.covariates) > 1 else ""
    return Markup("<li>{}{} {}</li>").format(use.name, several, menu)


def _note(run: Run, use: FileUse) -> str:
    if use.role == "unused":
        return roles.why_unused(run, use.file)
    if use.role == "raster":
        columns = [run.study.covariates[name].column for name in use.covariates]
        return covariate_files.columns_left_out(roles.contents_in(run, use.file), columns)
    return ""


class FileList(Part[tuple[ListedFile, ...]]):
    """Apart from the overview, because a wrong role may be why the samples cannot be read.

    Its `notes` bear on the answer, so the overview shows them.
    """

    def build(self) -> list[object]:
        self._menus = RoleMenus(self._chosen, "files")
        self._change = _RoleChange(self.session)
        return [self._menus, self._change.status]

    def compute(self, run: Run) -> Iterator[tuple[ListedFile, ...]]:
        listed = []
        for use in roles.file_uses(run):
            listed.append(ListedFile(use, tuple(roles.open_roles(run, use)), _note(run, use)))
        yield tuple(listed)

    def show(self, result: tuple[ListedFile, ...]) -> None:
        entries = Markup().join(_entry(number, listed) for number, listed in enumerate(result))
        self._menus.html = str(
            markup.heading("Files, and what each is used for") + Markup("<ul>{}</ul>").format(entries)
        )
        self.notes.set(listed.note for listed in result if listed.note)

    def _chosen(self, number: int, name: str, choice: str) -> None:
        if self.result is None or number >= len(self.result):
            return
        listed = self.result[number]
        if listed.use.name != name or listed.use not in roles.file_uses(self.session.run):
            return  # the menu was of an earlier study
        role = next((role for role in listed.open_roles if role == choice), None)
        if role or choice == _REMOVE:
            self._change.start(listed.use, role)
