format: 1
title: SEIRS humans, SEI mosquitoes
reference: Oppong Ankomah (2012), MSc thesis, KNUST
notes: >-
  The defaults are as published. The two recruitment figures are rates per head entered as
  individuals a day, so with them the mosquitoes die out. A fit uses neither.
humans:
  S: {meaning: susceptible, start: 2159000}
  E: {meaning: incubating, start: 2000}
  I: {meaning: infectious, start: 374000}
  R: {meaning: immune, start: 371000}
mosquitoes:
  U: {meaning: susceptible, start: 10750000}
  V: {meaning: incubating, start: 350000}
  W: {meaning: infectious, start: 5256000}
infected: [E, I, V, W]
definitions:
  N: S + E + I + R
flows:
  - {to: S, rate: human_recruitment}
  - {from: S, to: E, rate: biting_rate * p_to_human * W * S / N, infection: true}
  - {from: E, to: I, rate: human_incubation * E, case: true}
  - {from: I, to: R, rate: recovery * I}
  - {from: R, to: S, rate: immunity_loss * R}
  - {from: I, rate: disease_death * I, malaria_death: true}
  - {from: S, rate: human_death * S}
  - {from: E, rate: human_death * E}
  - {from: I, rate: human_death * I}
  - {from: R, rate: human_death * R}
  - {to: U, rate: mosquito_recruitment}
  - {from: U, to: V, rate: biting_rate * p_to_mosquito * I * U / N, infection: true}
  - {from: V, to: W, rate: mosquito_incubation * V}
  - {from: U, rate: mosquito_death * U}
  - {from: V, rate: mosquito_death * V}
  - {from: W, rate: mosquito_death * W}
outputs:
  prevalence: I / N
  infected_or_immune: (E + I + R) / N
interventions:
  bed_nets: {biting_rate: biting_rate * (1 - effect)}
  indoor_spraying:
    mosquito_death: mosquito_death / (1 - effect)
    mosquito_density: mosquito_density * (1 - effect)
  larval_control: {mosquito_density: mosquito_density * (1 - effect)}
  faster_treatment: {recovery: recovery / (1 - effect)}
  preventive_treatment: {p_to_human: p_to_human * (1 - effect)}
  vaccination: {p_to_human: p_to_human * (1 - effect)}
parameters:
  biting_rate:
    {symbol: a, unit: per day, meaning: rate at which a mosquito bites people,
     default: 0.4, prior: lognormal, sigma: 0.3,
     source: Oppong Ankomah (2012); spread assumed}
  p_to_human:
    {symbol: b, unit: share, meaning: chance that an infectious bite infects a person,
     default: 0.0655, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: Oppong Ankomah (2012); spread assumed}
  p_to_mosquito:
    {symbol: c, unit: share, meaning: chance that biting an infectious person infects a mosquito,
     default: 0.42, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: Oppong Ankomah (2012); spread assumed}
  disease_death:
    {symbol: δ, unit: per day, meaning: death rate from malaria while infectious,
     default: 2.7e-06, prior: lognormal, median: 0.0001, sigma: 1.0,
     source: default from Oppong Ankomah (2012); prior assumed}
  human_recruitment:
    {symbol: Λ, unit: people a day, meaning: births,
     default: 8.821917808219178e-05,
     source: Oppong Ankomah (2012)}
  human_death:
    {symbol: μ, unit: per day, meaning: death rate from other causes,
     default: 4.280821917808219e-05,
     source: Oppong Ankomah (2012)}
  human_incubation:
    {symbol: ρ_h, unit: per day, meaning: rate at which infected people become infectious,
     default: 0.07142857142857142, prior: lognormal, sigma: 0.2,
     source: Oppong Ankomah (2012); spread assumed}
  recovery:
    {symbol: ν, unit: per day, meaning: rate of recovery,
     default: 0.14285714285714285, prior: lognormal, sigma: 0.4,
     source: Oppong Ankomah (2012); spread assumed}
  immunity_loss:
    {symbol: γ, unit: per day, meaning: rate at which immunity is lost,
     default: 0.011111111111111112, prior: lognormal, sigma: 0.5,
     source: Oppong Ankomah (2012); spread assumed}
  mosquito_recruitment:
    {symbol: Λ_v, unit: mosquitoes a day, meaning: mosquitoes emerging,
     default: 0.071,
     source: Oppong Ankomah (2012)}
  mosquito_death:
    {symbol: θ, unit: per day, meaning: mosquito death rate,
     default: 0.04, prior: lognormal, sigma: 0.4,
     source: Oppong Ankomah (2012); spread assumed}
  mosquito_incubation:
    {symbol: ρ_v, unit: per day, meaning: rate at which infected mosquitoes become infectious,
     default: 0.09090909090909091, prior: lognormal, sigma: 0.2,
     source: Oppong Ankomah (2012); spread assumed}
