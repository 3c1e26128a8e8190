"""The overview of many places."""
