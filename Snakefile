# Run with `snakemake --cores 4`, then open results/report.html. Settings are in config.yaml.
# The rules come with the installed package (workflow/main.smk), so they follow its upgrades.
from malariafit.project import WORKFLOW


include: WORKFLOW


rule all:
    input:
        "results/report.html",
