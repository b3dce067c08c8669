"""Turns estimates and draws into the tables, paths and cautions of a run."""
