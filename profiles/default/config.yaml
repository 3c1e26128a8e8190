# Snakemake reads this by itself. Whenever a job ends, it would otherwise look at the files of every job
# that is ready, and solve an integer program. A country has hundreds ready at once.
scheduler: greedy
scheduler-subsample: 24
