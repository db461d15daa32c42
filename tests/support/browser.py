"""Real Chromium, which notes every error and every request that would leave the service."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def chromium():
    if not (
        program := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the page's tests need Chromium on the PATH")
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
