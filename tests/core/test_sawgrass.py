import subprocess
import sys

import pytest
import sawgrass

import core


def test_the_installed_module_has_the_public_names_and_no_others():
    assert dir(sawgrass) == sorted(core.__all__)
    assert all(getattr(sawgrass, name) is getattr(core, name) for name in core.__all__)
    with pytest.raises(AttributeError, match="'sawgrass' has no attribute 'errors'"):
        _ = sawgrass.errors


def test_importing_it_loads_no_library(tmp_path):
    code = "import sys, sawgrass; print(sawgrass.__version__, 'numpy' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.split() == [core.__version__, "False"]


def test_a_run_starts_without_the_libraries_that_most_runs_do_not_use(tmp_path):
    code = "import sys, sawgrass, dashboard.cli; sawgrass.run; print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split())
    assert "core.study.results.results" in modules
    assert not modules & {"scipy.stats", "PIL", "xlrd", "matplotlib", "bokeh", "panel"}
