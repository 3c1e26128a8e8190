from snakemake.utils import min_version

min_version("9.11.3")


include: "rules/common.smk"
include: "rules/data.smk"  # read and check the files
include: "rules/models.smk"  # compile each model, and analyse it as published
include: "rules/fit.smk"  # least squares and MCMC; then checks, sensitivity, scenarios and forecasts
include: "rules/pooling.smk"  # with surveys: between the fits and their checks, all places together
include: "rules/burden.smk"  # the scale of deaths, if there is a national estimate
include: "rules/plan.smk"  # with a national budget: each place's packages, and `snakemake plan`
include: "rules/report.smk"  # pages for each fit, each place, `snakemake overview`, and the run
include: "rules/validate.smk"  # `snakemake validate`: simulation-based calibration
