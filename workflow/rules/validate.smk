rule calibration_part:
    input:
        inputs_of("validation.simulate", "likelihood", "part"),
    output:
        "results/validation/parts/{likelihood}-{part}.json",
    log:
        "results/logs/validation/{likelihood}-{part}.log",
    shell:
        "{STEP:q} {log:q} validation.simulate {wildcards.likelihood} {wildcards.part}"


rule validate:
    input:
        inputs_of("validation.page"),
    output:
        "results/validation/report.html",
        "results/validation/ranks.csv",
        "results/validation/coverage.csv",
    log:
        "results/logs/validation/page.log",
    shell:
        "{STEP:q} {log:q} validation.page"
