PARTS = 8


rule calibration_part:
    input:
        data=lambda wildcards: place_data(locations()[0]).as_posix(),
        solver=f"results/models/{PLAN.fits[0][0]}/solver.txt",
    output:
        "results/validation/parts/{likelihood}-{part}.json",
    log:
        "results/logs/validation/{likelihood}-{part}.log",
    params:
        settings=digest(PLAN.fit_digest(PLAN.fits[0][0]), PLAN.fits[0], SETTINGS.validation),
    shell:
        "{STEP:q} {log:q} validation.simulate {wildcards.likelihood} {wildcards.part} {PARTS}"


rule validate:
    input:
        expand(rules.calibration_part.output, likelihood=["right", "wrong"], part=range(PARTS)),
    output:
        "results/validation/report.html",
        "results/validation/ranks.csv",
        "results/validation/coverage.csv",
    log:
        "results/logs/validation/page.log",
    shell:
        "{STEP:q} {log:q} validation.page {PARTS}"
