"""Estimators, and the schemes that choose their penalty."""
