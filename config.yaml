# Every key is optional. Lines that are commented out show a default or an example.
# They are all in the manual: docs/configuration.md in malariafit's repository.
format: 1
seed: 1

data:
  cases: data/cases.csv # or {path: ..., location: ..., period: ..., value: ..., sheet: ..., where: ...}
  surveys: data/surveys.csv # of places, regions or all; remove this line if you have none
  # population: data/population.csv         # the default, unless the cases file has that column
  # tests: data/tests.csv                   # tests performed, from which griffin takes positivity
  # ages: data/ages.csv                     # age,population; default: from the population's growth
  # completeness: data/completeness.csv     # the share of the reports due that were received
  # regions: data/regions.csv               # location,region
  # campaigns: data/campaigns.csv           # location,date,intervention,product,coverage
  # boundaries: data/districts.geojson      # for maps; or a zipped shapefile, or a GeoPackage
  # combine: {Ga: [Ga East]}                # a place that was split, merged or renamed
  # keep: {Greater Accra: 2011}             # use a count that the report says is left out
  # drop: [2003]                            # leave a count out, here in every place
  # covariates:
  #   rain: {path: data/rain.csv, lag: 2 months}

# locations: [Greater Accra]                # default: every place in the cases file

# Built-in names, or paths of your own model files. The first is the primary model.
models: [seirs_sei, sirs_si, protected, spitr, itn_relapse, reservoir, griffin]

# The model behind the first screen: griffin if it is listed, or else the primary model.
# headline: griffin

# What explains a change in reported cases: transmission, reporting or none. By default the primary
# model is fitted with the first two, and the others with transmission. A list applies to all.
# trends: [transmission, reporting]

# A number fixes a parameter, and a prior replaces the model's. Rates are per day.
# parameters:
#   reporting: 0.3
#   recovery: {prior: lognormal, median: 0.143, sigma: 0.4}

# fit: {deaths: false, harmonics: 3}
# mcmc: {max_steps: 20000}                  # at this cap a fit is marked as not converged
# sensitivity: {samples: 2048, spread: 0.25}
# forecast: {horizon: 3}                    # periods ahead
# strata: {level: crude}                    # or n1, n2, n3: the incidence that places are classed by

# A country's deaths from malaria in a year, such as WHO's. Without it, deaths are the model's own.
# national_deaths: {estimate: 16000, lower: 13000, upper: 23000, year: 2023}

# Coverage is on top of the control already in place. These replace the default scenarios.
# scenarios:
#   - {name: more nets, intervention: bed_nets, product: pbo, coverage: 50%, resistance: 60%}
#   - {name: chemoprevention, intervention: preventive_treatment, coverage: 80%, ages: 3-59 months, rounds: 4}
#   - {name: no more nets, withdraw: bed_nets}
#   - name: nets and treatment
#     combine:
#       - {intervention: bed_nets, coverage: 50%}
#       - {intervention: faster_treatment, coverage: 30%}
# planning:
#   years: 5
#   national_budget: 20 million  # for all places and years: it adds results/plan.html
#   imported_per_1000: 2  # infections a year that are caught elsewhere
#   in_place: [{intervention: bed_nets, coverage: 60%}]
#   costs: {bed_nets: 1.5, indoor_spraying: 5}  # a year, for each person covered
#   budget: 10000000

# report: {title: Malaria in my district, light: false}
