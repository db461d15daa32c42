"""Real Chromium, which notes every error and every request that would leave the service."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support.processes import installed


@contextmanager
def chromium():
    program = installed("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--no-proxy-server"])


@contextmanager
def visiting(browser, url, width=1280, height=860):
    """A page, and the list of what went wrong on it or on any that it opened."""
    faults = []

    def guard(route):
        if route.request.url.startswith(f"{url}/"):
            route.continue_()
        else:
            faults.append(f"a request to {route.request.url}")
            route.abort()

    with browser.new_context(viewport={"width": width, "height": height}, base_url=url) as context:
        context.route("**/*", guard)
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (faults.append("a dialog opened"), dialog.dismiss()))
        yield context.new_page(), faults
