rule plan_terms:
    input:
        inputs_of("allocation.terms"),
    output:
        "results/data/plan_terms.json",
    log:
        "results/logs/plan-terms.log",
    priority: 3
    shell:
        "{STEP:q} {log:q} allocation.terms"


rule plan_options:
    input:
        inputs_of("packages.simulate", "location"),
    output:
        "results/{location}/packages.json",
    log:
        "results/logs/{location}/packages.log",
    shell:
        "{STEP:q} {log:q} packages.simulate {wildcards.location}"


rule plan:
    input:
        inputs_of("allocation.page"),
    output:
        report("results/plan.html", category="Report"),
        report("results/plan.csv", category="Tables"),
        report("results/plan_options.csv", category="Tables"),
        "results/data/plan.json",
    log:
        "results/logs/plan.log",
    shell:
        "{STEP:q} {log:q} allocation.page"
