checkpoint ingest:
    input:
        inputs_of("data.read_data", needs_data=False),
    output:
        manifest="results/data/manifest.json",
        joined="results/data/joined.csv",
    log:
        "results/logs/ingest.log",
    localrule: True
    shell:
        "{STEP:q} {log:q} data.read_data"
