"""A project folder, driven as a user drives it."""

import html
import re
import subprocess
import sys

import pandas as pd

from malariafit.cli import main

SNAKEMAKE = [sys.executable, "-m", "snakemake"]


class Project:
    def __init__(self, folder, config=None, *flags):
        assert main(["init", str(folder), *map(str, flags)]) == 0
        self.folder, self.results = folder, folder / "results"
        if config:
            self.write("config.yaml", config)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def append(self, name, text):
        self.write(name, (self.folder / name).read_text(encoding="utf-8") + text)

    def run(self, *arguments, cores=4, succeeds=True):
        """What appears on the terminal."""
        command = [*SNAKEMAKE, "--cores", str(cores), *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stderr[-4000:]
        return done.stdout + done.stderr

    def table(self, name):
        return pd.read_csv(self.results / name)

    def text(self, page="report.html"):
        """A page's words, without its markup."""
        markup = (self.results / page).read_text(encoding="utf-8").split("<body>")[1]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())

    def fit_times(self):
        return {path: path.stat().st_mtime_ns for path in self.results.rglob("posterior.nc")}
