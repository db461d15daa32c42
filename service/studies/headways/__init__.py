"""Headway studies."""
