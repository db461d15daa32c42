"""The compiled search. It works in whole numbers, so that a seed gives one answer on any processor."""
