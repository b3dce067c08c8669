"""Several years, one equilibrium each: the [dynamics] section of a study.

`course` takes a scenario and its `baseline` through the years, for one run or many draws, and `growth`
carries the stocks from one year to the next. `horizon` makes an ordinary run's results.
"""
