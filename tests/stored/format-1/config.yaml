format: 1
seed: 3
data:
  cases: {path: cases.xlsx, location: Region, period: Month, value: Positive, sheet: One, where: {Age: all}}
  population: population.csv
  tests: tests.csv
  surveys: {path: surveys.csv, unit: percent, tested: 300}
  covariates: {rain: {path: rain.csv, lag: 2 months}}
locations: [Upper East]
models: [seirs_sei, spitr]
trends: [transmission, reporting, none]
parameters: {reporting: 0.3, spitr.recovery: {prior: lognormal, median: 0.02, sigma: 0.4}}
fit: {deaths: true, harmonics: 2, knot_years: 2, starts: 5, loo_refits: 1}
mcmc: {ensembles: 4, walkers: 64, max_steps: 5000, rhat: 1.01, ess: 1000, autocorrelation_times: 50}
sensitivity: {samples: 1024, spread: 0.2}
forecast: {horizon: 6, backtest_origins: 10}
scenarios:
  - {name: nets, intervention: bed_nets, coverage: 50%, efficacy: 40%, half_life_years: 3}
planning: {years: 5, costs: {bed_nets: 1.5}, budget: 1000000}
report: {title: Kept}
validation: {data_sets: 100}
