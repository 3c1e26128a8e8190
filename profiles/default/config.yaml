# Snakemake reads this by itself. Its usual scheduler solves an integer program whenever a job ends,
# which gains nothing when every job takes one core, and is slow with a country's thousand jobs.
scheduler: greedy
