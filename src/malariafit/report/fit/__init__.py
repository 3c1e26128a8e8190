"""The sections about one fit."""
