"""Turns bags and logs into records."""
