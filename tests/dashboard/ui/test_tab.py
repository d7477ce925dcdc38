from dashboard.state.examples import example
from dashboard.ui.layout import column
from dashboard.ui.tab import Fold, details
from tests.dashboard.tabs.headless import load_page


class Idle:
    """Stands in for a part."""

    view = column()

    def activate(self, active):
        pass


def test_details_join_the_page_only_when_they_are_first_opened():
    figure = column()
    heading, holder = details("More", figure).objects
    assert not holder.objects
    heading.clicks += 1
    assert (holder.visible, holder.objects, heading.icon) == (True, [figure], "expand_more")
    heading.clicks += 1
    assert (holder.visible, holder.objects, heading.icon) == (False, [figure], "chevron_right")


def test_a_fold_follows_its_condition_unless_the_visitor_opened_it(tmp_path):
    session = load_page(tmp_path, example("meuse"))
    heading, holder = Fold("Plan", Idle).opening_if(session, lambda: session.study.cleanup is not None).view.objects
    for is_chosen in (False, True):
        assert not holder.visible
        if is_chosen:
            heading.clicks += 1
        session.edit({"cleanup": {}})
        assert holder.visible
        session.edit({"cleanup": None})
        assert holder.visible == is_chosen
