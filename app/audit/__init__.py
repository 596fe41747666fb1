"""The record of who changed costs, data, decisions, schedules and accounts."""
