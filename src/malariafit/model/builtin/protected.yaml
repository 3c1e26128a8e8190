format: 1
title: SIRS humans with a protected group
reference: Tumwiine, Mugisha and Luboobi (2008)
notes: The paper gives no parameter values. The defaults and the start are this project's assumptions.
units: shares
humans:
  s: {meaning: susceptible, start: 0.6}
  q: {meaning: protected, start: 0.2}
  i: {meaning: infectious, start: 0.1}
  z: {meaning: immune, start: 0.1}
mosquitoes:
  u: {meaning: susceptible, start: 0.9}
  v: {meaning: infectious, start: 0.1}
other:
  N: {meaning: people, start: 2920000}
infected: [i, v]
definitions:
  dilution: human_recruitment / N - disease_death * i
  force: biting_rate * p_to_human * mosquito_density * v
flows:
  - {to: s, rate: (1 - protected_at_entry) * human_recruitment / N}
  - {to: q, rate: protected_at_entry * human_recruitment / N}
  - {from: s, to: q, rate: protection_uptake * s}
  - {from: q, to: s, rate: protection_loss * q}
  - {from: s, to: i, rate: force * s, infection: true, case: true}
  - {from: q, to: i, rate: protection_leak * force * q, infection: true, case: true}
  - {from: i, to: s, rate: recovery * i}
  - {from: i, to: z, rate: immunity_gain * i}
  - {from: z, to: s, rate: immunity_loss * z}
  - {from: i, rate: disease_death * i, malaria_death: true}
  - {from: s, rate: dilution * s}
  - {from: q, rate: dilution * q}
  - {from: i, rate: dilution * i}
  - {from: z, rate: dilution * z}
  - {to: N, rate: human_recruitment}
  - {from: N, rate: (human_death + disease_death * i) * N}
  - {from: u, to: v, rate: biting_rate * p_to_mosquito * i * u, infection: true}
  - {from: v, to: u, rate: mosquito_birth * v}
outputs:
  prevalence: i
  infected_or_immune: i + z
without_control: {protected_at_entry: 0, protection_uptake: 0}
in_a_fit:
  human_recruitment: (growth + human_death + disease_death * i) * N
interventions:
  bed_nets: {biting_rate: biting_rate * (1 - effect)}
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
     default: 0.4, prior: lognormal, sigma: 0.3,
     source: assumed}
  p_to_human:
    {symbol: b, unit: share, meaning: chance that an infectious bite infects a person,
     default: 0.0655, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: assumed}
  p_to_mosquito:
    {symbol: c, unit: share, meaning: chance that biting an infectious person infects a mosquito,
     default: 0.42, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: assumed}
  disease_death:
    {symbol: δ, unit: per day, meaning: death rate from malaria while infectious,
     default: 2.7e-06, prior: lognormal, median: 0.0001, sigma: 1.0,
     source: assumed}
  mosquito_density:
    {symbol: m, unit: per person, meaning: mosquitoes per person,
     default: 2.0,
     source: assumed}
  human_recruitment:
    {symbol: Λ, unit: people a day, meaning: births,
     default: 125.0,
     source: assumed}
  human_death:
    {symbol: μ, unit: per day, meaning: death rate from other causes,
     default: 4.280821917808219e-05,
     source: assumed}
  recovery:
    {symbol: ν, unit: per day, meaning: rate of recovery,
     default: 0.1, prior: lognormal, sigma: 0.4,
     source: assumed}
  immunity_gain:
    {symbol: r, unit: per day, meaning: rate of recovery with immunity,
     default: 0.04, prior: lognormal, sigma: 0.5,
     source: assumed}
  immunity_loss:
    {symbol: γ, unit: per day, meaning: rate at which immunity is lost,
     default: 0.011111111111111112, prior: lognormal, sigma: 0.5,
     source: assumed}
  mosquito_birth:
    {symbol: λ_v, unit: per day, meaning: mosquito birth and death rate,
     default: 0.04, prior: lognormal, sigma: 0.4,
     source: assumed}
  protected_at_entry:
    {symbol: p, unit: share, meaning: share of newborns who are protected,
     default: 0.2, maximum: 1, prior: logitnormal, sigma: 0.6,
     source: assumed}
  protection_uptake:
    {symbol: π, unit: per day, meaning: rate of taking up protection,
     default: 0.001, prior: lognormal, sigma: 0.5,
     source: assumed}
  protection_loss:
    {symbol: ω, unit: per day, meaning: rate of losing protection,
     default: 0.002, prior: lognormal, sigma: 0.5,
     source: assumed}
  protection_leak:
    {symbol: ε, unit: share, meaning: risk left to a protected person (0 is perfect protection),
     default: 0.3, maximum: 1, prior: logitnormal, sigma: 0.6,
     source: assumed}
