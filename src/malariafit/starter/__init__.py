"""`malariafit init`: a project for a user's own files."""
