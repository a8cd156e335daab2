"""Carrying offshore seas across a seabed."""
