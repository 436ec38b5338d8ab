"""Many recordings in one table."""
