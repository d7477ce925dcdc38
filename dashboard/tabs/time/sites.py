"""The Time tab's trend of each site: a map and a table, and the series of the site that is clicked."""

from core.explore.site_trends import FALSE_DISCOVERIES
from core.study.time.site_trends import band
from dashboard.findings import markup
from dashboard.findings.time import site_sentence
from dashboard.plots.time_sites import SiteSeries, SitesMap
from dashboard.plots.viewport import Viewport
from dashboard.ui.layout import column, row
from dashboard.ui.widgets import Text
from dashboard.views.time import MOST_SITES, SitesView


class SiteTrendViews:
    """Shows the first site's series until another is clicked. That one stays chosen while it is among the sites."""

    def __init__(self, viewport: Viewport) -> None:
        self._shown: SitesView | None = None
        self._chosen_name = ""
        self._introduction = Text()
        self._map = SitesMap(viewport, "site trends")
        self._selection = self._map.points.selected
        self._selection.on_change("indices", lambda attr, old, new: self._show_site(new))
        self._about_site = Text(name="site")
        self._series = SiteSeries("site")
        self.view = column(
            self._introduction, row(self._map.figure, self._map.table), self._about_site, self._series.figure
        )

    def show(self, view: SitesView, noun: str) -> None:
        """Draw the sites, which `noun` names, as "well" might."""
        self._shown = view
        meaning = (
            f"From its samples alone, by Mann and Kendall's test; about {FALSE_DISCOVERIES:.0%} of those called "
            f"rising or falling may be so by chance. Click a {noun} for its series, or a heading to sort."
        )
        if len(view.sites) == MOST_SITES:
            meaning += f" These are the first {MOST_SITES:,}; the results list all."
        self._introduction.set(markup.hint(meaning))

        names = [site.name for site in view.sites]
        chosen_row = names.index(self._chosen_name) if self._chosen_name in names else 0
        rows = [chosen_row] if names else []
        self._selection.indices = []
        self._map.show(view)
        self._selection.indices = rows
        self._show_site(rows)  # a selection that ends as it began calls nothing back

    def _show_site(self, rows: list[int]) -> None:
        view = self._shown
        if view is None or not rows or rows[0] >= len(view.sites):
            return
        site = view.sites[rows[0]]
        self._chosen_name = site.name if rows[0] > 0 else ""
        self._series.show(view, site, band(view.course.fitted, site.xy))
        limit = "example limit" if view.limit_is_example else "limit"
        key = (
            "Dots are samples, and open triangles are non-detects, drawn at their detection limit. The dashed "
            f"line is the {limit}. The band holds nine in ten samples by the model of all surveys."
        )
        self._about_site.set(markup.text(site_sentence(site, view.samples.unit, view.trends.per)), markup.hint(key))
