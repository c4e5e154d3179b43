"""Runs unittest modules, as `python -m unittest` does. That exits with 0 if a test is skipped, or
if there is none. This exits with 77 for a skip, which ctest shows as such, and fails on no test."""
import sys
import unittest

if __name__ == "__main__":
    result = unittest.main(module=None, exit=False).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else not result.testsRun)
