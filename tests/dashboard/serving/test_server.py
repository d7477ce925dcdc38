"""What the command serves, and to whom, without a browser."""

import pytest

import core
from core.study.guess import new_study
from dashboard.cli import main
from dashboard.serving.access import admits, path_prefix
from dashboard.serving.server import opening
from dashboard.state.examples import example
from dashboard.state.folder import StateFolder
from tests.support import MEUSE


@pytest.mark.parametrize(("value", "opened"), [("1", True), ("True", True), ("0", False), ("no", False), ("", False)])
def test_only_a_yes_opens_the_server(monkeypatch, value, opened):
    monkeypatch.setenv("SAWGRASS_OPEN", value)
    assert (admits("192.0.2.1"), admits("::ffff:127.0.0.1")) == (opened, True)


def test_a_prefix_is_written_one_way():
    assert [path_prefix(text) for text in ("", "/", "maps", "/lab/maps/")] == ["", "", "/maps", "/lab/maps"]


OAUTH = {"PANEL_OAUTH_PROVIDER": "generic", "PANEL_OAUTH_KEY": "id", "PANEL_OAUTH_SECRET": "secret"}


@pytest.mark.parametrize(
    ("arguments", "environment", "words"),
    [
        (["--behind-proxy"], {}, "Through a proxy others can reach"),
        (["--prefix", "/a/../(b"], {}, "--prefix must be a path"),
        ([], OAUTH | {"PANEL_OAUTH_PROVIDER": "githib"}, "github"),
        ([], OAUTH | {"PANEL_OAUTH_SECRET": ""}, "PANEL_OAUTH_SECRET"),
        ([], OAUTH | {"PANEL_OAUTH_ENCRYPTION": "short"}, "panel oauth-secret"),
    ],
)
def test_a_server_that_is_set_up_wrongly_does_not_start(monkeypatch, capsys, arguments, environment, words):
    monkeypatch.setattr("panel.serve", lambda *_, **__: pytest.fail("the server was started"))
    for name, value in ({"SAWGRASS_PASSWORD": ""} | environment).items():
        monkeypatch.setenv(name, value)
    assert main([*arguments, "--no-browser"]) == 2
    assert words in capsys.readouterr().err


def test_the_content_says_whether_a_file_is_samples_a_study_or_a_saved_study(tmp_path):
    state, table = StateFolder(tmp_path / "state"), MEUSE[["x", "y", "lead"]]
    table.to_csv(tmp_path / "lead.csv", index=False)
    table.to_excel(tmp_path / "lead.xlsx", index=False)
    for name in ("lead.csv", "lead.xlsx"):
        assert opening(tmp_path / name, state) == (new_study(tmp_path / name), "Data")
    core.save_study(example("meuse"), tmp_path / "saved.zip")
    (tmp_path / "study.txt").write_text(example("meuse").to_toml(), "utf-8")
    for name in ("saved.zip", "study.txt"):
        study, tab = opening(tmp_path / name, state)
        assert (study.title, tab) == (example("meuse").title, "Area")
    (tmp_path / "broken.toml").write_text("format = ")
    with pytest.raises(core.InputError, match="not valid TOML"):
        opening(tmp_path / "broken.toml", state)
