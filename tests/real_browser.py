"""Headless Chromium, and `lusitropy review` running in it, for the viewer's tests and benchmark."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
# Nothing waits this long unless it is broken, even on a busy machine.
PATIENCE_MS = 180_000
# The share of a canvas that is drawn on, and the mean green of that.
INK = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const greens = data.filter((_, i) => i % 4 === 1 && data[i + 2] > 100);
    return [greens.length / (data.length / 4), greens.reduce((a, b) => a + b, 0) / greens.length];
}"""
# A program that was started in the background ignores Ctrl-C, and so would its children.
_COMMAND = """
import signal, sys
from lusitropy.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(["review", "--no-browser", *sys.argv[1:]]))
"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])
        yield browser
        browser.close()


class Command:
    """`lusitropy review` with these arguments, in a process of its own."""

    def __init__(self, folder, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen(
            [sys.executable, "-c", _COMMAND, *arguments], cwd=folder, **pipes
        )
        self.url = self._process.stdout.readline().strip().rpartition(" ")[2]
        assert self.url, self._process.communicate()[1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()

    def interrupt(self):
        """Press Ctrl-C, and return the exit status and all that was said."""
        self._process.send_signal(signal.SIGINT)
        said = self._process.communicate()[1]
        return self._process.returncode, said

    @contextmanager
    def screen(self, browser, **options):
        """Give a `Screen` of the review's page, in a small laptop's window."""
        with browser.new_page(**{"viewport": {"width": 1366, "height": 680}} | options) as page:
            screen = Screen(page, self.url)
            screen.viewer = page.locator(".lu-viewer[data-start]")
            screen.settle()
            yield screen


class Screen:
    """Finds places in a viewer, and works it with the mouse."""

    def __init__(self, page, address):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)

    def settle(self):
        """Wait until Python has answered everything, and the answer is drawn."""
        expect(self.viewer).to_have_attribute("aria-busy", "false")

    def part(self, name):
        return self.viewer.locator(f"[data-part={name}]")

    def words(self, name):
        self.settle()
        return self.part(name).inner_text()

    def button(self, words):
        return self.viewer.get_by_role("button", name=words, exact=True)

    def press(self, words):
        """Click a button, also if it is greyed out."""
        self.settle()
        self.button(words).click(force=True)
        self.settle()

    def view(self):
        """Return the span in view, in seconds."""
        self.settle()
        return [float(self.viewer.get_attribute(f"data-{edge}")) for edge in ("start", "stop")]

    def point(self, panel, time_s, down=0.5):
        """Return the pixel of a time in a panel, some share of the way down."""
        (start, stop), box = self.view(), self.part(panel).bounding_box()
        left, width = box["x"] + 64, box["width"] - 70
        return left + width * (time_s - start) / (stop - start), box["y"] + down * box["height"]

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def choose_span(self, start_s, stop_s):
        """Drag along the strip above the pressure."""
        self.drag(*(self.point("pressure", time_s, down=0.04) for time_s in (start_s, stop_s)))
