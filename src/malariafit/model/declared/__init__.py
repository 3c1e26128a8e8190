"""Models declared as compartments and flows in a YAML file, and solved through SymPy."""
