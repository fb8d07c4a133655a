"""Finds which track and which object of the old state is which of the new one."""
