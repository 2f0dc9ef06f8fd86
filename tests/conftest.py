"""Fixtures for every test: the sample and its truth, the command, a browser, and what lies outside the checkout."""

import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from docenc.cli import cli
from samples.typeset import SAMPLE, typeset

pytest_plugins = ["tests.pages"]

ROOT = Path(__file__).resolve().parent.parent
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped, as CI does")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nA test was skipped, and --no-skips forbids that.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def shared():
    """The folder with the corpus and the formats' schemas, which are not part of the project."""
    folder = os.environ.get("DOCENC_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DOCENC_SHARED does not name the folder with the corpus and schemas")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def tool():
    """`tool("qpdf")` is that program's path. The test is skipped if it is not installed."""
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture(scope="session")
def run():
    """`run("info", path)` runs the command in this process and checks its exit status, 0 unless `status` is given.

    With `status=None` any will do. An exception that a user would see as a traceback fails the test.
    """

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, prog_name="docenc")
        assert status in (None, result.exit_code), f"exit status {result.exit_code}: {result.output}"
        return result

    return invoke


@pytest.fixture(scope="session")
def sample_folder():
    """The sample's scans. `text/` and `glyphs.tsv` lie beside the folder."""
    return ROOT / "samples" / "pages"


@pytest.fixture(scope="session")
def sample_pages():
    """The sample as `SamplePage`s, with `image`, `ink`, `text`, `labels`, `lines`, `figure` and `skew`."""
    return typeset(SAMPLE)


@pytest.fixture(scope="session")
def sample_document(run, sample_folder, tmp_path_factory):
    """The path of the encoded sample. Tests share it, so copy it before changing it."""
    path = tmp_path_factory.mktemp("sample") / "sample.xml"
    run("encode", sample_folder, "-o", path, "--jobs", 1)
    return path


@pytest.fixture(scope="session")
def decoded_document(run, sample_document):
    """The path of the encoded and deciphered sample. Tests share it too."""
    path = sample_document.with_name("decoded.xml")
    run("decode", sample_document, "--lang", "en", "-o", path)
    return path


@pytest.fixture
def sample_book(sample_document):
    """The encoded sample as a `Book` of this test's own."""
    from docenc.document.storage import load

    return load(sample_document)


@pytest.fixture
def decoded_book(decoded_document):
    """The deciphered sample as a `Book` of this test's own."""
    from docenc.document.storage import load

    return load(decoded_document)


@pytest.fixture(scope="module")
def browser(tool):
    """Playwright's `Browser`. It lasts one module, as its event loop would be in the way of other modules' tests."""
    executable = tool("chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET_CHROMIUM)


@pytest.fixture
def page(browser):
    """A Chromium tab with a profile of its own. An uncaught error in a script fails the test."""
    errors = []
    with browser.new_context() as context:
        context.on("weberror", lambda error: errors.append(str(error.error)))
        yield context.new_page()
    assert not errors
