"""A real JupyterLab on loopback, for the viewer's test and its benchmark."""

import json
import os
import secrets
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat

from real_browser import Screen

# JupyterLab neither asks about news nor fetches any, and it renders every cell.
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@contextmanager
def notebook(browser, folder, cells, **variables):
    """Give a `Lab` in which a notebook of these cells is open. All its files are in `folder`.

    `variables` go into the kernel's environment.
    """
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    book.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(book, Path(folder, "book.ipynb"))
    with (
        _server(Path(folder), variables) as address,
        browser.new_page(viewport={"width": 1440, "height": 900}) as page,
    ):
        yield Lab(page, address)


@contextmanager
def _server(folder, variables):
    home, token = folder / ".jupyter", secrets.token_hex()
    for name, values in SETTINGS.items():
        file = home / "lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(homes, str(home)) | {"JUPYTER_TOKEN": token}
    environment |= variables
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port=0", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    log = folder / "jupyter.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        # The server writes this page once it listens, after the file with its port.
        while not list(home.glob("jpserver-*-open.html")):
            with suppress(subprocess.TimeoutExpired):
                server.wait(0.1)
                raise RuntimeError(f"JupyterLab ended at once:\n{log.read_text()}")
        port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/book.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


class Lab(Screen):
    """Runs cells, and finds places in the viewer that the last one showed."""

    def __init__(self, page, address):
        super().__init__(page, address)
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
        page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name, **arguments):
        run = (
            "async ([name, arguments_]) => { await jupyterapp.commands.execute(name, arguments_) }"
        )
        self.page.evaluate(run, [name, arguments])

    def run(self, number):
        """Run a cell to its end, and return its output."""
        self.page.evaluate(
            "n => jupyterapp.shell.currentWidget.content.activeCellIndex = n", number
        )
        self.command("notebook:run-cell")
        output = self.page.locator(".jp-Cell").nth(number).locator(".jp-OutputArea")
        assert "Traceback" not in output.inner_text(), output.inner_text()
        return output

    def show(self, number):
        """Run a cell that ends in a review, and wait until that is drawn."""
        self.viewer = self.run(number).locator(".lu-viewer[data-start]")
        self.viewer.scroll_into_view_if_needed()
        self.settle()
