"""The part of a place's page that is about its forecast."""
