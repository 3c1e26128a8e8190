"""The papers' printed figures, computed again. Only here are particular models named."""
