"""The age-structured model of Griffin et al. (2010) and Griffin, Ferguson and Ghani (2014).

People are held by age group and by a class of exposure that is theirs for life. In each such cell
they are susceptible (S), ill and treated (T), ill and untreated (D), infected without symptoms (A),
infected below microscopy's limit (U), or protected by the drug (P). Time is in days, and this
model's year has 365.

The equations are in docs/griffin.md. Docstrings here use its symbols, and cite its numbers: (4).
"""

YEAR = 365.0
