"""Django's caches, with a counter that starts at its first use."""

from typing import Any

from django.core.cache.backends import locmem, redis


class LocMemCache(locmem.LocMemCache):
    def count(self, key: str, seconds: int, cost: int) -> int:
        """Add to a counter that lasts so long, and return its total."""
        self.add(key, 0, seconds)
        try:
            return self.incr(key, cost)
        except ValueError:
            # The cache has just dropped the key.
            return cost


class RedisCache(redis.RedisCache):
    _cache: Any

    def count(self, key: str, seconds: int, cost: int) -> int:
        """Do the same in one round trip. `add` and `incr` take three."""
        key = self.make_and_validate_key(key)
        steps = self._cache.get_client(key, write=True).pipeline()
        return int(steps.set(key, 0, ex=seconds, nx=True).incr(key, cost).execute()[-1])
