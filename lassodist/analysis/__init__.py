"""Metrics, tests, tables, figures and the report. Reads cubes only."""
