rule compile_model:
    output:
        "results/models/{model}/solver.txt",
    log:
        "results/logs/models/{model}-compile.log",
    priority: 2
    params:
        model=model_digest,
    shell:
        "{STEP:q} {log:q} fits.compile_model {wildcards.model}"


rule model_page:
    output:
        "results/models/{model}/report.html",
        "results/models/{model}/analysis.json",
        "results/models/{model}/sections.json",
    log:
        "results/logs/models/{model}-page.log",
    params:
        model=model_digest,
    shell:
        "{STEP:q} {log:q} pages.model {wildcards.model}"


rule reproduction:
    output:
        "results/reproduction/report.html",
        "results/reproduction/sections.json",
    log:
        "results/logs/reproduction.log",
    params:
        version=digest(),
    shell:
        "{STEP:q} {log:q} pages.reproduction"
