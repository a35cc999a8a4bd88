"""Samples of buildings."""
