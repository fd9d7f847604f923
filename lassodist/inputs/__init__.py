"""Spec files and data tables, turned into checked, typed values."""
