"""The later deliveries: what each brought, which results it revised, and how its columns were read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from core.errors import InputError, Offer, counted
from core.ingest.deliveries.account import Account
from core.ingest.deliveries.matching import ROLES
from core.study.data import survey
from core.study.deliveries.adding import reading_column_as, without_delivery
from core.study.deliveries.keys import keys_of_delivery
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.deliveries import delivery_sentence
from dashboard.tabs.data.role_menus import RoleMenus, role_menu
from dashboard.ui.part import Part
from dashboard.ui.widgets import Offers

_IN_FULL = 3
"""The latest deliveries. A programme has dozens, and the earlier ones are folded away together."""
_MOST_REVISIONS = 50
_MOST_COLUMNS = 80
_ROLE_TITLES = {
    "": "Not used",
    "analyte": "The analyte",
    "result": "The results",
    "flags": "Flags",
    "unit": "Unit",
    "limit": "Detection limit",
}


@dataclass(frozen=True)
class DeliveryAccounts:
    """The accounts, and all that a delivery's column may stand for."""

    accounts: tuple[Account, ...] = ()
    meanings: tuple[str, ...] = ()


def _revisions(account: Account) -> Markup:
    if not account.revisions:
        return Markup()
    rows = [
        (each.site, each.when, each.analyte, each.old, each.new, f"{each.old_line} of {each.old_file}", each.line)
        for each in account.revisions[:_MOST_REVISIONS]
    ]
    table = markup.table(("Site", "When", "Analyte", "Was", "Is now", "Was on line", "Line"), rows, left=3)
    if len(account.revisions) > _MOST_REVISIONS:
        return table + markup.hint(
            f"The results list all {counted(len(account.revisions), 'revision')}, in revisions.csv."
        )
    return table


def _columns(number: int, account: Account, meanings: tuple[str, ...]) -> Markup:
    entries = []
    for header, meaning in list(account.columns.items())[:_MOST_COLUMNS]:
        titles = _ROLE_TITLES | {name: name for name in (*meanings, meaning) if name not in _ROLE_TITLES}
        menu = role_menu(number, header, titles=titles, role=meaning, is_used=bool(meaning))
        entries.append(Markup("<li>{} {}</li>").format(header[:60], menu))
    return Markup("<ul>{}</ul>").format(Markup().join(entries))


def _entry(number: int, account: Account, meanings: tuple[str, ...]) -> Markup:
    remarks = Markup().join(markup.hint(remark) for remark in account.remarks)
    how = markup.folded(f"How {account.name} was read", _columns(number, account, meanings), remarks)
    return markup.text(delivery_sentence(keys_of_delivery(account))) + _revisions(account) + how


class Deliveries(Part[DeliveryAccounts]):
    """It shows nothing in a study of one file. Its questions are among the overview's notes."""

    def build(self) -> list[Any]:
        self._menus = RoleMenus(self._chosen, "deliveries")
        self._removals = Offers(lambda changes: self._take_out(str(changes["file"])))
        return [self._menus, self._removals.view]

    def compute(self, run: Run) -> Iterator[DeliveryAccounts]:
        try:
            accounts = survey.deliveries(run)
        except InputError:  # the overview shows it
            accounts = ()
        if not accounts:
            yield DeliveryAccounts()
            return
        kinds = survey.columns(run).kinds
        headers = [header for header, kind in kinds.items() if kind not in ("value", "unit", "qualifier", "limit")]
        names = [*(survey.joined(run).layout.axes or ()), *headers, *(analyte.name for analyte in survey.analytes(run))]
        yield DeliveryAccounts(
            accounts, tuple(name for name in dict.fromkeys(names) if name.casefold() not in ROLES)[:200]
        )

    def show(self, result: DeliveryAccounts) -> None:
        entries = [_entry(number, account, result.meanings) for number, account in enumerate(result.accounts)][::-1]
        html = Markup().join(entries[:_IN_FULL]) + markup.folded("Earlier deliveries", *entries[_IN_FULL:])
        self._menus.param.update(html=str(markup.heading("Later deliveries") + html), visible=bool(entries))
        named = list(zip(result.accounts, self.session.study.data.more_files, strict=False))
        self._removals.set(
            Offer(f"Take {account.name} out", {"file": entry.file}) for account, entry in named[::-1][:_IN_FULL]
        )

    def _take_out(self, file: str) -> None:
        with self.session.reporting():
            self.session.open(without_delivery(self.session.run, file))

    def _chosen(self, number: int, header: str, meaning: str) -> None:
        if self.result is None or number >= min(len(self.result.accounts), len(self.session.study.data.more_files)):
            return
        if header in self.result.accounts[number].columns and meaning in (*_ROLE_TITLES, *self.result.meanings):
            self.session.edit_with(lambda run: reading_column_as(run, number, header, meaning))
