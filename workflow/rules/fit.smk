rule fit:
    input:
        data=ingested(place_data),
        # Not ancient(): Snakemake would then skip this job's params whenever the solver is remade.
        solver="results/models/{model}/solver.txt",
    output:
        multiext(FIT + "/", "least_squares.json", "posterior.nc", "fitted.csv", "assessment.json"),
    log:
        FIT_LOG + "-fit.log",
    priority: 1
    params:
        settings=fit_digest,
    shell:
        "{STEP:q} {log:q} fits.fit {wildcards.location} {wildcards.model} {wildcards.trend}"


rule sensitivity:
    input:
        FIT + "/posterior.nc",
    output:
        multiext(FIT + "/", "sobol.csv", "sobol_pairs.csv", "prcc.csv", "sensitivity.json"),
    log:
        FIT_LOG + "-sensitivity.log",
    params:
        settings=digest(SETTINGS.sensitivity),
    shell:
        "{STEP:q} {log:q} fits.sensitivity {wildcards.location} {wildcards.model} {wildcards.trend}"


rule scenarios:
    input:
        each_fit("posterior.nc"),
    output:
        "results/{location}/scenarios.json",
    log:
        "results/logs/{location}/scenarios.log",
    priority: 1
    params:
        settings=digest(SETTINGS.scenarios, SETTINGS.planning, PLAN.fits),
    shell:
        "{STEP:q} {log:q} fits.scenarios {wildcards.location}"


rule forecast:
    input:
        each_fit("posterior.nc", PLAN.fits[:1]),
    output:
        "results/{location}/forecast.json",
    log:
        "results/logs/{location}/forecast.log",
    params:
        settings=digest(SETTINGS.forecast),
    shell:
        "{STEP:q} {log:q} fits.forecast {wildcards.location}"
