# AN INVENTED COUNTRY. Its places and all of its figures are simulated: see data/README.md.
# For your own data, make another project: malariafit init DIR --cases FILE --population FILE
# Every key is in the manual: docs/configuration.md in malariafit's repository.
format: 1
seed: 1

data:
  cases: data/cases.csv
  population: data/population.csv
  # All the rest are optional.
  tests: data/tests.csv
  suspected: data/suspected.csv
  presumed: data/presumed.csv
  completeness: data/completeness.csv
  care_seeking: data/care_seeking.csv
  ages: data/ages.csv
  regions: data/regions.csv
  surveys: data/surveys.csv
  campaigns: data/campaigns.csv
  boundaries: data/districts.geojson

report:
  title: Malaria in an invented country
  notice: "An invented example: this country, its districts and their data are not real."
  light: true

# These keep the run short. Remove them, and name a few `locations`, to study those in full.
models: [seirs_sei, griffin] # the first forecasts; the second gives prevalence and advice
trends: [transmission]
fit: {starts: 4}
mcmc: {walkers: 16, draws_per_ess: 2, store_checks: false}
sensitivity: {samples: 1024}
forecast: {backtest_origins: 4}

planning:
  national_budget: 25 million # US dollars, for all districts and five years: see results/plan.html
  own_plan: data/own_plan.csv # optional: it is scored beside the best plan
  draws: 64 # this and the next also keep the run short
  coverage_map: []
