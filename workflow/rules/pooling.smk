rule own_estimate:
    input:
        inputs_of_fit("pooling.own"),
    output:
        FIT + "/own_estimate.json",
        FIT + "/own_truths.json",
    log:
        FIT_LOG + "-own-estimate.log",
    priority: 2
    shell:
        "{STEP:q} {log:q} pooling.own {wildcards.location} {wildcards.model} {wildcards.trend}"


rule pool:
    input:
        inputs_of("pooling.together", "model", "trend"),
    output:
        multiext("results/data/pooling/{model}/{trend}", ".json", ".npy"),
    log:
        "results/logs/pooling/{model}-{trend}.log",
    priority: 2
    shell:
        "{STEP:q} {log:q} pooling.together {wildcards.model} {wildcards.trend}"
