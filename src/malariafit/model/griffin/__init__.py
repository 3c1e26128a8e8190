"""The age-structured model of Griffin et al. (2010) and Griffin, Ferguson and Ghani (2014).

People are held by age group and by a class of exposure that is theirs for life. In each such cell
they are susceptible (S), ill and treated (T), ill and untreated (D), infected without symptoms (A),
infected below microscopy's limit (U), or protected by the drug (P). docs/griffin.md has the
equations. Time is in days, and this model's year has 365.
"""

YEAR = 365.0
