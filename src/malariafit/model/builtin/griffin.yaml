format: 1
title: Ages, uneven biting and acquired immunity
reference: Griffin et al. (2010), PLoS Med 7, e1000324; Griffin, Ferguson and Ghani (2014), Nat Commun 5, 3136
# malariaEquilibrium is the R package of that name, from whose parameter file the values come.
# Five of them have priors, which together carry the biological uncertainty: see docs/griffin.md.
observation:
  reporting:
    {unit: share, default: 0.2, maximum: 1, prior: logitnormal, sigma: 0.9,
     source: calibrated on national surveys,
     meaning: "share of fevers that are tested and reported"}
  other_fevers:
    {unit: per person a year, default: 0.54, prior: lognormal, sigma: 0.66,
     source: calibrated on national surveys,
     meaning: "rate of fevers that malaria does not cause"}
  catchment:
    {unit: ratio, default: 1, prior: lognormal, sigma: 0.3, source: assumed,
     meaning: "people who use the place's clinics, over its population"}
  reporting_slope:
    {unit: prior standard deviations, default: 0.46, source: regressed on countries' tests,
     meaning: "rise in the prior of reporting with log reported cases a person"}
  other_fevers_slope:
    {unit: prior standard deviations, default: 0.34, source: regressed on countries' tests,
     meaning: "the same for other fevers"}
  catchment_slope:
    {unit: prior standard deviations, default: 0.3, source: assumed,
     meaning: "the same for the catchment"}
  model_error:
    {unit: odds ratio, default: 1, prior: lognormal, sigma: 0.64,
     source: calibrated on national surveys,
     meaning: "true odds of infection, over the model's"}
  error_memory:
    {unit: years, default: 5.7, source: calibrated on national surveys,
     meaning: "time for which that error keeps its direction"}
  survey_error:
    {unit: log odds, default: 0.23, source: calibrated on national surveys,
     meaning: "error of one survey, from its season and its clusters"}
parameters:
  eir:
    {symbol: E, unit: bites a year, default: 10, source: assumed,
     meaning: "infectious bites on an adult, which set the mosquito density"}
  treated_share:
    {symbol: f_T, unit: share, default: 0.4, maximum: 1, prior: logitnormal, sigma: 0.7, source: assumed,
     meaning: "share of clinical episodes that are effectively treated"}
  death_rate:
    {symbol: η, unit: per day, default: 0.0001304631, source: malariaEquilibrium,
     meaning: "rate of death, and so of birth"}
  newborn_bite_deficit:
    {symbol: ρ, unit: share, default: 0.85, maximum: 1, source: malariaEquilibrium,
     meaning: "how much less a newborn is bitten than an adult"}
  bite_age_scale:
    {symbol: a_0, unit: days, default: 2920, source: malariaEquilibrium,
     meaning: "age over which that gap closes"}
  exposure_log_variance:
    {symbol: σ², unit: none, default: 1.67, source: malariaEquilibrium,
     meaning: "variance between people of log relative biting"}
  treated_exit:
    {symbol: r_T, unit: per day, default: 0.2, source: malariaEquilibrium,
     meaning: "rate at which treated illness clears"}
  illness_exit:
    {symbol: r_D, unit: per day, default: 0.2, source: malariaEquilibrium,
     meaning: "rate at which untreated illness loses its symptoms"}
  patent_exit:
    {symbol: r_A, unit: per day, default: 0.005, source: malariaEquilibrium,
     meaning: "rate at which infection falls below microscopy's limit"}
  subpatent_exit:
    {symbol: r_U, unit: per day, default: 0.009090909, source: malariaEquilibrium,
     meaning: "rate at which such infection clears"}
  prophylaxis_exit:
    {symbol: r_P, unit: per day, default: 0.04, source: malariaEquilibrium,
     meaning: "rate at which the drug's protection ends"}
  liver_delay:
    {symbol: t_E, unit: days, default: 12, source: malariaEquilibrium,
     meaning: "time from bite to blood stage"}
  gametocyte_delay:
    {symbol: t_G, unit: days, default: 12.5, source: malariaEquilibrium,
     meaning: "time from blood stage to infectiousness"}
  infectivity_ill:
    {symbol: c_D, unit: share, default: 0.068, maximum: 1, source: malariaEquilibrium,
     meaning: "chance that a bite on an untreated case infects the mosquito"}
  infectivity_treated:
    {symbol: c_T, unit: share, default: 0.02176, maximum: 1, source: malariaEquilibrium,
     meaning: "chance that a bite on a treated case does"}
  infectivity_subpatent:
    {symbol: c_U, unit: share, default: 0.0062, maximum: 1, prior: lognormal, sigma: 0.8,
     source: "malariaEquilibrium, with the spread of malariasimulation's posterior draws",
     meaning: "chance that a bite on a subpatent infection does"}
  infectivity_shape:
    {symbol: γ_I, unit: none, default: 1.82, source: malariaEquilibrium,
     meaning: "power that links infectiousness to detection"}
  infection_max:
    {symbol: b_0, unit: share, default: 0.59, maximum: 1, prior: lognormal, sigma: 0.17,
     source: "malariaEquilibrium, with the spread of malariasimulation's posterior draws",
     meaning: "chance that a bite infects a person with no immunity"}
  infection_floor:
    {symbol: b_1, unit: share, default: 0.5, maximum: 1, source: malariaEquilibrium,
     meaning: "least share of that chance that immunity leaves"}
  infection_scale:
    {symbol: I_B0, unit: none, default: 43.9, source: malariaEquilibrium,
     meaning: "infection-blocking immunity that has half its effect"}
  infection_shape:
    {symbol: κ_B, unit: none, default: 2.16, source: malariaEquilibrium,
     meaning: "steepness of that effect"}
  infection_pause:
    {symbol: u_B, unit: days, default: 7.2, source: malariaEquilibrium,
     meaning: "time after a boost in which that immunity is not boosted"}
  infection_memory:
    {symbol: d_B, unit: days, default: 3650, source: malariaEquilibrium,
     meaning: "mean life of that immunity"}
  illness_max:
    {symbol: φ_0, unit: share, default: 0.792, maximum: 1, prior: logitnormal, sigma: 0.67,
     source: "malariaEquilibrium, with the spread of malariasimulation's posterior draws",
     meaning: "chance that an infection causes illness with no immunity"}
  illness_floor:
    {symbol: φ_1, unit: share, default: 0.00074, maximum: 1, source: malariaEquilibrium,
     meaning: "least share of that chance that immunity leaves"}
  illness_scale:
    {symbol: I_C0, unit: none, default: 18, prior: lognormal, sigma: 0.19,
     source: "malariaEquilibrium, with the spread of malariasimulation's posterior draws",
     meaning: "clinical immunity that has half its effect"}
  illness_shape:
    {symbol: κ_C, unit: none, default: 2.37, source: malariaEquilibrium,
     meaning: "steepness of that effect"}
  illness_pause:
    {symbol: u_C, unit: days, default: 6.06, source: malariaEquilibrium,
     meaning: "time after a boost in which that immunity is not boosted"}
  illness_memory:
    {symbol: d_C, unit: days, default: 10950, source: malariaEquilibrium,
     meaning: "mean life of that immunity"}
  maternal_share:
    {symbol: P_M, unit: share, default: 0.774, maximum: 1, source: malariaEquilibrium,
     meaning: "a newborn's clinical immunity over its mother's"}
  maternal_duration:
    {symbol: d_M, unit: days, default: 67.7, source: malariaEquilibrium,
     meaning: "mean life of maternal immunity"}
  detection_floor:
    {symbol: d_1, unit: share, default: 0.161, maximum: 1, source: malariaEquilibrium,
     meaning: "least chance that microscopy finds an infection with no symptoms"}
  detection_scale:
    {symbol: I_D0, unit: none, default: 1.58, prior: lognormal, sigma: 0.88,
     source: "malariaEquilibrium, with the spread of malariasimulation's posterior draws",
     meaning: "parasite-suppressing immunity that has half its effect"}
  detection_shape:
    {symbol: κ_D, unit: none, default: 0.477, source: malariaEquilibrium,
     meaning: "steepness of that effect"}
  detection_pause:
    {symbol: u_D, unit: days, default: 9.45, source: malariaEquilibrium,
     meaning: "time after a boost in which that immunity is not boosted"}
  detection_memory:
    {symbol: d_D, unit: days, default: 3650, source: malariaEquilibrium,
     meaning: "mean life of that immunity"}
  detection_age_scale:
    {symbol: a_D, unit: days, default: 7993.5, source: malariaEquilibrium,
     meaning: "age at which that immunity has gained half its strength"}
  detection_age_shape:
    {symbol: γ_D, unit: none, default: 4.81, source: malariaEquilibrium,
     meaning: "steepness of that gain"}
  detection_at_birth:
    {symbol: f_D0, unit: share, default: 0.0071, maximum: 1, source: malariaEquilibrium,
     meaning: "its strength at birth"}
  pcr_power_patent:
    {symbol: α_A, unit: none, default: 0.757, source: malariaEquilibrium,
     meaning: "power that turns microscopy's chance into PCR's"}
  pcr_power_subpatent:
    {symbol: α_U, unit: none, default: 0.186, source: malariaEquilibrium,
     meaning: "the same for subpatent infection"}
  rapid_test_odds:
    {unit: odds ratio, default: 1.57, prior: lognormal, sigma: 0.27,
     source: calibrated on national surveys,
     meaning: "odds of a positive rapid test, over those of positive microscopy"}
  mosquito_death:
    {symbol: μ, unit: per day, default: 0.132, source: malariaEquilibrium,
     meaning: "mosquito death rate"}
  sporogony:
    {symbol: t_M, unit: days, default: 10, source: malariaEquilibrium,
     meaning: "time that an infected mosquito takes to become infectious"}
  feeding_rate:
    {symbol: f, unit: per day, default: 0.33333333, source: malariaEquilibrium,
     meaning: "blood meals that a mosquito takes"}
  human_share:
    {symbol: Q_0, unit: share, default: 0.92, maximum: 1, source: malariaEquilibrium,
     meaning: "share of those meals that are on people"}
