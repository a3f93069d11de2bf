"""Copies, versions and priorities: which of the typed rows stand."""
