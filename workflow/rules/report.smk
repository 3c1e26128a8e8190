rule fit_page:
    input:
        FIT + "/assessment.json",
        FIT + "/sensitivity.json",
    output:
        FIT + "/report.html",
        FIT + "/sections.json",
    log:
        FIT_LOG + "-page.log",
    shell:
        "{STEP:q} {log:q} pages.fit {wildcards.location} {wildcards.model} {wildcards.trend}"


rule place_page:
    input:
        ingested(place_notes),
        each_fit("sections.json"),
        expand("results/models/{model}/sections.json", model=PLAN.models),
        rules.scenarios.output,
        rules.forecast.output,
        rules.reproduction.output,
    output:
        "results/{location}/report.html",
        "results/{location}/place.json",
    log:
        "results/logs/{location}/page.log",
    params:
        settings=digest(PLAN.fits),
    shell:
        "{STEP:q} {log:q} pages.place {wildcards.location}"


rule main_report:
    input:
        each_place("place.json"),
        "results/data/manifest.json",
    output:
        report("results/report.html", category="Report"),
        report("results/summary.csv", category="Tables"),
        report("results/diagnostics.csv", category="Tables"),
        report("results/forecast.csv", category="Tables"),
        report("results/backtest.csv", category="Tables"),
        report("results/scenarios.csv", category="Tables"),
        report("results/tables.xlsx", category="Tables"),
    log:
        "results/logs/report.log",
    params:
        settings=digest(PLAN.given),
    shell:
        "{STEP:q} {log:q} summary.main_report"
