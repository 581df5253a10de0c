import pytest

from tests.browser import launched


@pytest.fixture(scope="module")  # no wider: Playwright holds this thread's event loop while it runs
def browser():
    with launched() as chromium:
        yield chromium
