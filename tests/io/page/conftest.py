import pytest

from tests.browser import launched
from tests.io.page.studio import band


@pytest.fixture(scope="module")  # no wider: Playwright holds this thread's event loop while it runs
def browser():
    with launched() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def band_page(tmp_path_factory):
    return band(tmp_path_factory.mktemp("band"))
