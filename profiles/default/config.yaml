# Snakemake reads this by itself. Whenever a job ends, it would otherwise look at the files of every job
# that is ready, and solve an integer program. With a country's thousand jobs that takes half a core.
scheduler: greedy
scheduler-subsample: 24
