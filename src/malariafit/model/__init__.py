"""A model declaration, what SymPy derives from it, and its compiled solver."""
