"""Several years, one equilibrium each: the [dynamics] section of a study."""
