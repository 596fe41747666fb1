"""Keeping an installation running: the scheduler, email, health, logs and backups."""
