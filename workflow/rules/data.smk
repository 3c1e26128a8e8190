checkpoint ingest:
    output:
        manifest="results/data/manifest.json",
        joined="results/data/joined.csv",
    log:
        "results/logs/ingest.log",
    localrule: True
    params:
        settings=digest(DATA_HASHES, SETTINGS.data, SETTINGS.locations, SETTINGS.fit.deaths),
    shell:
        "{STEP:q} {log:q} data.read_data"
