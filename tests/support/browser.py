"""Real Chromium, which notes every error and every request that would leave the service."""

from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support.processes import installed

PATIENCE = 90_000  # milliseconds, for a busy machine


@contextmanager
def chromium():
    program = installed("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--no-proxy-server"])


@contextmanager
def visiting(browser, url, width=1280, height=860, locale="en-GB"):
    """A page, and the list of what went wrong on it or on any that it opened."""
    faults = []

    def guard(route):
        if route.request.url.startswith(f"{url}/"):
            route.continue_()
        else:
            faults.append(f"a request to {route.request.url}")
            route.abort()

    viewport = {"width": width, "height": height}
    with browser.new_context(viewport=viewport, base_url=url, locale=locale) as context:
        context.set_default_timeout(PATIENCE)
        context.route("**/*", guard)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (faults.append("a dialog opened"), dialog.dismiss()))
        yield context.new_page(), faults


def barriers(page):
    """What axe finds, by all of its usual rules."""
    violations = Axe().run(page).response["violations"]
    return [f"{each['id']}: {node['html'][:200]}" for each in violations for node in each["nodes"]]
