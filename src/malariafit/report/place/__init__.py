"""The sections about one place, across its fits."""
