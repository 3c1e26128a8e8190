format: 1
title: Silent carriers and uneven biting
reference: This project's extension of Oppong Ankomah (2012)
notes: >-
  Some infections bring no symptoms, are never counted as cases and last for months, yet infect
  mosquitoes. A carrier can be infected again. One group of people takes more than its share of
  bites. Both make malaria harder to remove at the same number of cases. The values for carriers
  and biting, and the start, are this project's assumptions.
humans:
  S1: {meaning: susceptible and lightly bitten, start: 1600000}
  E1: {meaning: incubating and lightly bitten, start: 16000}
  I1: {meaning: ill and lightly bitten, start: 40000}
  A1: {meaning: carrier and lightly bitten, start: 280000}
  R1: {meaning: immune and lightly bitten, start: 400000}
  S2: {meaning: susceptible and heavily bitten, start: 400000}
  E2: {meaning: incubating and heavily bitten, start: 4000}
  I2: {meaning: ill and heavily bitten, start: 10000}
  A2: {meaning: carrier and heavily bitten, start: 70000}
  R2: {meaning: immune and heavily bitten, start: 100000}
mosquitoes:
  U: {meaning: susceptible, start: 3000000}
  V: {meaning: incubating, start: 250000}
  W: {meaning: infectious, start: 500000}
infected: [E1, I1, A1, E2, I2, A2, V, W]
definitions:
  N: S1 + E1 + I1 + A1 + R1 + S2 + E2 + I2 + A2 + R2
  bites1: (1 - high_exposure_bites) / (1 - high_exposure_share)
  bites2: high_exposure_bites / high_exposure_share
  force: biting_rate * p_to_human * W / N
  infectious: bites1 * (I1 + carrier_infectivity * A1) + bites2 * (I2 + carrier_infectivity * A2)
flows:
  - {to: S1, rate: (1 - high_exposure_share) * human_recruitment}
  - {from: S1, to: E1, rate: bites1 * force * S1, infection: true}
  - {from: A1, to: E1, rate: bites1 * force * A1, infection: true}
  - {from: E1, to: I1, rate: symptomatic_share * human_incubation * E1, case: true}
  - {from: E1, to: A1, rate: (1 - symptomatic_share) * human_incubation * E1}
  - {from: I1, to: R1, rate: recovery * I1}
  - {from: A1, to: R1, rate: carrier_recovery * A1}
  - {from: R1, to: S1, rate: immunity_loss * R1}
  - {from: I1, rate: disease_death * I1, malaria_death: true}
  - {from: S1, rate: human_death * S1}
  - {from: E1, rate: human_death * E1}
  - {from: I1, rate: human_death * I1}
  - {from: A1, rate: human_death * A1}
  - {from: R1, rate: human_death * R1}
  - {to: S2, rate: high_exposure_share * human_recruitment}
  - {from: S2, to: E2, rate: bites2 * force * S2, infection: true}
  - {from: A2, to: E2, rate: bites2 * force * A2, infection: true}
  - {from: E2, to: I2, rate: symptomatic_share * human_incubation * E2, case: true}
  - {from: E2, to: A2, rate: (1 - symptomatic_share) * human_incubation * E2}
  - {from: I2, to: R2, rate: recovery * I2}
  - {from: A2, to: R2, rate: carrier_recovery * A2}
  - {from: R2, to: S2, rate: immunity_loss * R2}
  - {from: I2, rate: disease_death * I2, malaria_death: true}
  - {from: S2, rate: human_death * S2}
  - {from: E2, rate: human_death * E2}
  - {from: I2, rate: human_death * I2}
  - {from: A2, rate: human_death * A2}
  - {from: R2, rate: human_death * R2}
  - {to: U, rate: mosquito_recruitment}
  - {from: U, to: V, rate: biting_rate * p_to_mosquito * infectious * U / N, infection: true}
  - {from: V, to: W, rate: mosquito_incubation * V}
  - {from: U, rate: mosquito_death * U}
  - {from: V, rate: mosquito_death * V}
  - {from: W, rate: mosquito_death * W}
outputs:
  prevalence: (I1 + A1 + I2 + A2) / N
  infected_or_immune: 1 - (S1 + S2) / N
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
     source: assumed}
  human_recruitment:
    {symbol: Λ, unit: people a day, meaning: births,
     default: 125.0,
     source: assumed}
  human_death:
    {symbol: μ, unit: per day, meaning: death rate from other causes,
     default: 4.280821917808219e-05,
     source: assumed}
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
     default: 150000.0,
     source: assumed}
  mosquito_death:
    {symbol: θ, unit: per day, meaning: mosquito death rate,
     default: 0.04, prior: lognormal, sigma: 0.4,
     source: Oppong Ankomah (2012); spread assumed}
  mosquito_incubation:
    {symbol: ρ_v, unit: per day, meaning: rate at which infected mosquitoes become infectious,
     default: 0.09090909090909091, prior: lognormal, sigma: 0.2,
     source: Oppong Ankomah (2012); spread assumed}
  symptomatic_share:
    {symbol: φ, unit: share, meaning: share of infections that bring symptoms,
     default: 0.5, maximum: 1, prior: logitnormal, sigma: 0.5,
     source: assumed}
  carrier_recovery:
    {symbol: ν_A, unit: per day, meaning: rate at which carriers clear their infection,
     default: 0.005555555555555556, prior: lognormal, sigma: 0.4,
     source: assumed}
  carrier_infectivity:
    {symbol: κ, unit: share, meaning: a carrier's infectiousness relative to a case's,
     default: 0.3, maximum: 1, prior: logitnormal, sigma: 0.6,
     source: assumed}
  high_exposure_share:
    {symbol: p, unit: share, meaning: share of people in the heavily bitten group,
     default: 0.2, maximum: 1, prior: logitnormal, sigma: 0.2,
     source: assumed}
  high_exposure_bites:
    {symbol: h, unit: share, meaning: share of bites that fall on that group,
     default: 0.6, maximum: 1, prior: logitnormal, sigma: 0.4,
     source: assumed}
