"""The forecast as an external model for CHAP, DHIS2's Climate Health Analytics Platform."""
