"""Terrain that misbehaves in any run that uses it. Workers import this module to unpickle it."""

import os
import time


class Fatal:
    def check_covers(self, region):
        os._exit(1)


class Faulty:
    def check_covers(self, region):
        raise MemoryError


class Slow:
    def check_covers(self, region):
        time.sleep(30)
