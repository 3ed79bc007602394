"""Suites, running them, ratios, the regression gate, and the search for worst cases."""
