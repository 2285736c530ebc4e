import os

from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=60, **_COMMON)
# For a longer hunt with fresh cases: pytest --hypothesis-profile thorough
settings.register_profile("thorough", max_examples=1500, **_COMMON)
settings.load_profile("seeded")
