"""Which parameters move R0 and prevalence, over stated ranges around a fit."""
