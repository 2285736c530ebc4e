import os

from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# glibc would hand each freed array back to the system, and fault its pages in again for the next one.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**24))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))
# The tests start many processes, and each would otherwise compile louq afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=60, **_COMMON)
# For a longer hunt with fresh cases: pytest --hypothesis-profile thorough
settings.register_profile("thorough", max_examples=1500, **_COMMON)
settings.load_profile("seeded")

# The browser tests stay together, so that each process starts one server and one browser for them all.
_LONGEST_FIRST = ("tests/browser/", "tests/test_packaging.py", "tests/app/", "tests/test_docs.py")


def pytest_collection_modifyitems(items):
    """Start the long tests first, so that no process is left with one at the end while the others idle."""

    def rank(item):
        for place, prefix in enumerate(_LONGEST_FIRST):
            if item.nodeid.startswith(prefix):
                return place
        return len(_LONGEST_FIRST)

    items.sort(key=rank)
