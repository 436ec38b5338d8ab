"""Run the manual's examples. As a script, it writes their outputs into the pages: `make examples`.

An example is a block of Python, or a block with `lusitropy` commands. What it prints or warns of
stands in the block of output below it. An output whose last line is "..." shows only the start.
"""

import io
import os
import re
import runpy
import shlex
import shutil
import sys
import tempfile
import textwrap
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

import lusitropy as lu
from lusitropy import cli
from readers.adicht_writer import write_with_export

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
WIDTH = 100
OUTPUT = '```text title="Output"\n'
BLOCK = re.compile(
    rf"^```(?P<language>\w*)[^\n]*\n(?P<code>.*?)^```\n(?:\n{OUTPUT}(?P<output>.*?)^```\n)?",
    re.S | re.M,
)


class Example(NamedTuple):
    block: re.Match
    printed: str

    @property
    def shown(self):
        return self.block["output"] or ""

    @property
    def to_show(self):
        """What the example printed, cut short where the page cuts it."""
        lines = [line.rstrip() + "\n" for line in self.printed.splitlines()]
        if self.shown.endswith("\n...\n"):
            lines = [*lines[: self.shown.count("\n") - 1], "...\n"]
        return "".join(lines)


def commands_in(code):
    lines = re.findall(r"^lusitropy (.*)", code, re.M)
    return [shlex.split(line, comments=True) for line in lines]


def example_blocks(text):
    blocks = list(BLOCK.finditer(text))
    assert {block["language"] for block in blocks} <= {"python", "sh", "text"}, "a block is not run"
    return [
        block
        for block in blocks
        if block["language"] == "python" or (block["language"] == "sh" and commands_in(block[0]))
    ]


def pages_with_examples():
    pages = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
    return [page for page in pages if example_blocks(page.read_text("utf-8"))]


def write_files():
    """Write the files that the manual takes its reader to have, into the working folder."""
    with redirect_stdout(io.StringIO()):
        runpy.run_path(str(DOCS / "practice_files.py"), run_name="__main__")
    write_with_export(Path("rat.adicht"), Path("exported.txt"), lu.simulate("rat").pressure)


def show_warning(message, category, *_):
    print(textwrap.fill(f"{category.__name__}: {message}", WIDTH))


def run_page(page):
    """Run a page's examples in the working folder. Return them, and the names that they made."""
    text, names, examples = page.read_text("utf-8"), {}, []
    for block in example_blocks(text):
        printed = io.StringIO()
        with (
            redirect_stdout(printed),
            redirect_stderr(printed),
            pd.option_context("display.width", WIDTH, "display.max_columns", 20),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("always", lu.LusitropyWarning)
            warnings.showwarning = show_warning
            if block["language"] == "python":
                lines_before = text.count("\n", 0, block.start("code"))
                exec(compile("\n" * lines_before + block["code"], page, "exec"), names)
            else:
                for command in commands_in(block["code"]):
                    assert cli.main(command) == 0, (command, printed.getvalue())
        # A progress bar appears only on a slow computer, and redraws itself after each "\r".
        examples.append(Example(block, re.sub(r"\r[^\n]*\r|\r[^\n]*\n", "", printed.getvalue())))
    plt.close("all")
    return examples, names


def write_outputs(page, examples):
    text = page.read_text("utf-8")
    for example in reversed(examples):
        output = f"\n{OUTPUT}{example.to_show}```\n" if example.to_show else ""
        text = f"{text[: example.block.end('code')]}```\n{output}{text[example.block.end() :]}"
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    pages = [Path(page).resolve() for page in sys.argv[1:]] or pages_with_examples()
    with tempfile.TemporaryDirectory() as files, tempfile.TemporaryDirectory() as copies:
        os.chdir(files)
        write_files()
        for page in pages:
            os.chdir(shutil.copytree(files, Path(copies, page.name)))
            write_outputs(page, run_page(page)[0])
            print(page.name)
        os.chdir(ROOT)
