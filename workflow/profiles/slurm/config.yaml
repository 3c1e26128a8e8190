# snakemake --profile workflow/profiles/slurm
# Needs snakemake-executor-plugin-slurm. Add slurm_account and slurm_partition under
# default-resources if your cluster asks for them.
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true

# Most steps take seconds, so a place's are submitted together: first its fits, and then, once
# the places are pooled, what is worked out from them. Each group runs its steps in turn.
cores: 1
groups:
  fit: "fit-{location}"
  own_estimate: "fit-{location}"
  forecast: "fit-{location}"
  expected: "fit-{location}"
  assess: "study-{location}"
  sensitivity: "study-{location}"
  scenarios: "study-{location}"
  plan_options: "study-{location}"
  fit_page: pages
  place_page: pages
  compile_model: models
  model_page: models
  reproduction: models
# How many unconnected parts a group may hold. For `pages`, a part is a place.
group-components:
  "fit-{location}": 100
  "study-{location}": 100
  pages: 10
  models: 100

# For each step. A group asks for the most memory of any of its steps, and the sum of their minutes.
default-resources:
  mem_mb: 1000
  runtime: 5
set-resources:
  fit: {mem_mb: 1500, runtime: 30}
  assess: {mem_mb: 1500, runtime: 15}
  pool: {mem_mb: 2000, runtime: 30}
  forecast: {runtime: 15}
  expected: {runtime: 15}
  scenarios: {runtime: 15}
  plan_options: {runtime: 15}
  fit_page: {runtime: 2}
  place_page: {runtime: 2}
  forecast_tables: {mem_mb: 2000}
  overview: {mem_mb: 2000, runtime: 30}
  plan: {mem_mb: 2000, runtime: 30}
  main_report: {mem_mb: 2000, runtime: 30}
  calibration_part: {runtime: 480}
