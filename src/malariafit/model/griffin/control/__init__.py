"""Nets, spraying, drugs, vaccines and larval control, in the age-structured model."""
