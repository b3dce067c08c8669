"""Why results moved, and what revenue costs: the [analysis] section of a study."""
