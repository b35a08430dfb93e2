import resource

import numpy as np

from benchmarks.plan_process import plan_usage


def test_the_peak_memory_is_the_commands_own_and_not_that_of_who_measures():
    np.ones(2**25)  # 256 MiB
    assert 5 < plan_usage("--help").peak_mib < resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 - 100
