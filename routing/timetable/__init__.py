"""Journeys on a timetable: compile it to arrays, search them, and rebuild itineraries."""
