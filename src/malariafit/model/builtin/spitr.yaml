format: 1
title: Protection, treatment, vaccination and mosquito control (SPITR)
reference: Adamu, Ochigbo, Williams and Okorie (2017)
notes: >-
  The paper gives no parameter values, so the defaults and the start are this project's
  assumptions. It has one symbol for the biting rate and the return share; here they are two.
  R empties at a fixed 1 a day and protection lasts for life, so the priors keep the return share
  near 1 and uptake near the death rate, and a course of preventive drugs cannot be represented.
  With no vaccination and no mosquito kill this is the model of Fekadu et al. (2015).
humans:
  S: {meaning: susceptible, start: 2300000}
  P: {meaning: protected, start: 500000}
  I: {meaning: infectious, start: 100000}
  T: {meaning: under treatment, start: 20000}
  R: {meaning: recovered, start: 0}
mosquitoes:
  U: {meaning: susceptible, start: 12000000}
  W: {meaning: infectious, start: 1000000}
infected: [I, W]
definitions:
  N: S + P + I + T + R
flows:
  - {to: S, rate: (1 - protected_at_entry) * human_recruitment}
  - {to: P, rate: protected_at_entry * human_recruitment}
  - {from: S, to: P, rate: (protection_uptake + vaccination) * S}
  - {from: S, to: I, rate: biting_rate * p_to_human * W * S / N, infection: true, case: true}
  - {from: I, to: T, rate: treatment * I}
  - {from: I, to: R, rate: recovery * I}
  - {from: T, to: R, rate: treated_recovery * T}
  - {from: R, to: S, rate: return_share * R}
  - {from: R, to: P, rate: (1 - return_share) * R}
  - {from: I, rate: disease_death * I, malaria_death: true}
  - {from: S, rate: human_death * S}
  - {from: P, rate: human_death * P}
  - {from: I, rate: human_death * I}
  - {from: T, rate: human_death * T}
  - {from: R, rate: human_death * R}
  - {to: U, rate: mosquito_recruitment}
  - {from: U, to: W, rate: biting_rate * p_to_mosquito * I * U / N, infection: true}
  - {from: U, rate: (mosquito_death + mosquito_kill) * U}
  - {from: W, rate: (mosquito_death + mosquito_kill) * W}
outputs:
  prevalence: I / N
  infected_or_immune: (I + T + R) / N
without_control: {protected_at_entry: 0, protection_uptake: 0, vaccination: 0, treatment: 0, mosquito_kill: 0}
interventions:
  bed_nets: {biting_rate: biting_rate * (1 - effect)}
  indoor_spraying:
    mosquito_kill: (mosquito_death + mosquito_kill) / (1 - effect) - mosquito_death
    mosquito_density: mosquito_density * (1 - effect)
  larval_control: {mosquito_density: mosquito_density * (1 - effect)}
  faster_treatment: {treatment: (recovery + treatment) / (1 - effect) - recovery}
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
  human_recruitment:
    {symbol: Λ, unit: people a day, meaning: births,
     default: 125.0,
     source: assumed}
  human_death:
    {symbol: μ, unit: per day, meaning: death rate from other causes,
     default: 4.280821917808219e-05,
     source: assumed}
  protected_at_entry:
    {symbol: p, unit: share, meaning: share of newborns who are protected,
     default: 0.1, maximum: 1, prior: logitnormal, sigma: 0.6,
     source: assumed}
  protection_uptake:
    {symbol: π, unit: per day, meaning: rate of taking up protection,
     default: 1e-05, prior: lognormal, sigma: 0.5,
     source: assumed}
  vaccination:
    {symbol: u, unit: per day, meaning: rate of vaccination,
     default: 5e-06, prior: lognormal, sigma: 0.5,
     source: assumed}
  recovery:
    {symbol: ν, unit: per day, meaning: rate of recovery,
     default: 0.02, prior: lognormal, sigma: 0.4,
     source: assumed}
  treatment:
    {symbol: κ, unit: per day, meaning: rate at which the infectious are treated,
     default: 0.1, prior: lognormal, sigma: 0.4,
     source: assumed}
  treated_recovery:
    {symbol: η, unit: per day, meaning: rate of recovery under treatment,
     default: 0.14285714285714285, prior: lognormal, sigma: 0.3,
     source: assumed}
  return_share:
    {symbol: φ, unit: share, meaning: share of the recovered who become susceptible again,
     default: 0.99, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: assumed}
  mosquito_recruitment:
    {symbol: Λ_v, unit: mosquitoes a day, meaning: mosquitoes emerging,
     default: 650000.0,
     source: assumed}
  mosquito_death:
    {symbol: θ, unit: per day, meaning: mosquito death rate,
     default: 0.04, prior: lognormal, sigma: 0.4,
     source: assumed}
  mosquito_kill:
    {symbol: k, unit: per day, meaning: mosquito death rate from control,
     default: 0.01, prior: lognormal, sigma: 0.5,
     source: assumed}
