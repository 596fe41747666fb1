"""Keeping an installation running: the scheduler, health, logs and backups."""
