from functools import cache

import cge


@cache
def replication(name):
    return cge.replicate(name)
