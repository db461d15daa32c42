"""Hub-and-spoke design: which stations and lines to build, before the demand is known."""
