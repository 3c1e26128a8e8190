rule compile_model:
    input:
        inputs_of("fits.compile_model", "model", needs_data=False),
    output:
        "results/models/{model}/solver.txt",
    log:
        "results/logs/models/{model}-compile.log",
    priority: 2
    shell:
        "{STEP:q} {log:q} fits.compile_model {wildcards.model}"


rule model_page:
    input:
        inputs_of("pages.model", "model", needs_data=False),
    output:
        "results/models/{model}/report.html",
        "results/models/{model}/analysis.json",
        "results/models/{model}/sections.json",
    log:
        "results/logs/models/{model}-page.log",
    shell:
        "{STEP:q} {log:q} pages.model {wildcards.model}"


rule reproduction:
    input:
        inputs_of("pages.reproduction", needs_data=False),
    output:
        "results/reproduction/report.html",
        "results/reproduction/sections.json",
    log:
        "results/logs/reproduction.log",
    shell:
        "{STEP:q} {log:q} pages.reproduction"
