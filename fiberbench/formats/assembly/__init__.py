"""From any network and any demands to one instance, as the flags want it."""
