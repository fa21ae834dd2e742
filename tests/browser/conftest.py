import os

import pytest

from tests.browser import driver


def _missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason} Browser tests may not be skipped in CI.")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _missing("Playwright is not installed.")
    with sync_playwright() as playwright:
        if driver.find_chromium(playwright) is None:
            _missing("There is no Chromium: install it, or give its path in CHROMIUM.")
        chromium = driver.launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def app(browser):
    """The address of one dashboard for all tests. It asks for the browser so as not to start without one."""
    with driver.serve() as address:
        yield address


@pytest.fixture(scope="session")
def context(browser):
    return driver.new_context(browser)


@pytest.fixture
def page(context):
    """A new tab, and so a new session."""
    tab = context.new_page()
    yield tab
    tab.close()
