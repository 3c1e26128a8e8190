"""plan.html: the national plan, as a programme's director would read it."""
