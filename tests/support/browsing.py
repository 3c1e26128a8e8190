"""Pages, opened in headless Chromium."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urldefrag, urlparse
from urllib.request import url2pathname

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
FAULTS = """() => [
    ...[...document.images].filter(i => !i.naturalWidth || !i.alt).map(i => 'image: ' + i.alt),
    ...[...document.querySelectorAll('a[href^="#"]')]
        .filter(a => !document.querySelector(a.hash)).map(a => 'anchor: ' + a.hash),
    ...(document.documentElement.scrollWidth > innerWidth ? ['sideways scroll'] : []),
]"""


@contextmanager
def browser_tab():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet).new_page()


def faults_in(pages):
    """Console errors, requests, broken links, missing images and sideways scrolling."""
    faults = []
    with browser_tab() as tab:
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))
        for page in pages:
            tab.goto(page.as_uri())
            for width in (390, 1280):
                tab.set_viewport_size({"width": width, "height": 800})
                faults += [f"{page} at {width}: {fault}" for fault in tab.evaluate(FAULTS)]
            for link in tab.evaluate("[...document.links].map(a => a.href)"):
                if not Path(url2pathname(urlparse(urldefrag(link).url).path)).is_file():
                    faults.append(f"{page}: broken link {link}")
    return faults
