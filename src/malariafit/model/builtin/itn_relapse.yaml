format: 1
title: Treated nets and relapse
reference: Gweryina and Kimbir (2020)
notes: >-
  The defaults are the paper's, which has no mosquito density (so 1). Its malaria death rate would
  kill 95% of cases, so the priors of a fit are centred on plausible values and not on these.
  The start is this project's assumption.
units: shares
humans:
  s: {meaning: susceptible, start: 0.7}
  n: {meaning: under nets, start: 0.1}
  i: {meaning: infectious, start: 0.1}
  z: {meaning: recovered and able to relapse, start: 0.1}
mosquitoes:
  u: {meaning: susceptible, start: 0.9}
  v: {meaning: infectious, start: 0.1}
infected: [i, z, v]
definitions:
  dilution: human_birth - disease_death * i
flows:
  - {to: s, rate: human_birth}
  - {from: s, to: n, rate: net_uptake * s}
  - {from: n, to: s, rate: net_loss * n}
  - {from: s, to: i, rate: biting_rate * p_to_human * mosquito_density * s * v, infection: true, case: true}
  - {from: i, to: s, rate: recovery * i}
  - {from: i, to: z, rate: immunity_gain * i}
  - {from: z, to: i, rate: relapse * z, case: true}
  - {from: z, to: s, rate: immunity_loss * z}
  - {from: i, rate: disease_death * i, malaria_death: true}
  - {from: s, rate: dilution * s}
  - {from: n, rate: dilution * n}
  - {from: i, rate: dilution * i}
  - {from: z, rate: dilution * z}
  - {from: u, to: v, rate: biting_rate * p_to_mosquito * i * u, infection: true}
  - {from: v, to: u, rate: (mosquito_birth + infected_mosquito_death * u) * v}
outputs:
  prevalence: i
  infected_or_immune: i + z
without_control: {net_uptake: 0}
in_a_fit:
  human_birth: growth + human_death + disease_death * i
interventions:
  bed_nets: {net_uptake: (net_uptake + net_loss) / (1 - effect) - net_loss}
  indoor_spraying:
    mosquito_birth: mosquito_birth / (1 - effect)
    mosquito_density: mosquito_density * (1 - effect)
  larval_control: {mosquito_density: mosquito_density * (1 - effect)}
  faster_treatment: {recovery: (recovery + immunity_gain) / (1 - effect) - immunity_gain}
  preventive_treatment: {p_to_human: p_to_human * (1 - effect)}
  vaccination: {p_to_human: p_to_human * (1 - effect)}
parameters:
  biting_rate:
    {symbol: a, unit: per day, meaning: rate at which a mosquito bites people,
     default: 0.35, prior: lognormal, sigma: 0.3,
     source: Gweryina and Kimbir (2020); spread assumed}
  p_to_human:
    {symbol: b, unit: share, meaning: chance that an infectious bite infects a person,
     default: 0.52, maximum: 1, prior: logitnormal, median: 0.0655, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  p_to_mosquito:
    {symbol: c, unit: share, meaning: chance that biting an infectious person infects a mosquito,
     default: 0.8333, maximum: 1, prior: logitnormal, median: 0.42, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  mosquito_density:
    {symbol: m, unit: per person, meaning: mosquitoes per person,
     default: 1.0,
     source: Gweryina and Kimbir (2020)}
  immunity_loss:
    {symbol: γ, unit: per day, meaning: rate at which immunity is lost,
     default: 0.0013698630136986301, prior: lognormal, median: 0.0111, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  immunity_gain:
    {symbol: r, unit: per day, meaning: rate of recovery with immunity,
     default: 0.0001, prior: lognormal, median: 0.04, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  recovery:
    {symbol: ν, unit: per day, meaning: rate of recovery,
     default: 0.0035, prior: lognormal, median: 0.1, sigma: 0.4,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  human_birth:
    {symbol: λ_h, unit: per day, meaning: births per person,
     default: 7.666e-05,
     source: Gweryina and Kimbir (2020)}
  mosquito_birth:
    {symbol: λ_v, unit: per day, meaning: mosquito birth and death rate,
     default: 0.7, prior: lognormal, median: 0.1, sigma: 0.4,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  disease_death:
    {symbol: δ, unit: per day, meaning: death rate from malaria while infectious,
     default: 0.068, prior: lognormal, median: 0.0001, sigma: 1.0,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  infected_mosquito_death:
    {symbol: δ_v, unit: per day, meaning: extra death rate of infected mosquitoes,
     default: 0.01, prior: lognormal, sigma: 0.5,
     source: Gweryina and Kimbir (2020); spread assumed}
  net_uptake:
    {symbol: π, unit: per day, meaning: rate of taking up nets,
     default: 0.0004339700053, prior: lognormal, median: 0.001, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  net_loss:
    {symbol: ω, unit: per day, meaning: rate of giving up nets,
     default: 0.01, prior: lognormal, median: 0.002, sigma: 0.5,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  relapse:
    {symbol: σ, unit: per day, meaning: rate of relapse,
     default: 0.0001, prior: lognormal, median: 0.001, sigma: 0.7,
     source: default from Gweryina and Kimbir (2020); prior assumed}
  human_death:
    {symbol: μ, unit: per day, meaning: death rate from other causes (used only in a fit),
     default: 4.280821917808219e-05,
     source: assumed}
