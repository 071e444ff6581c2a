"""Icons and synthetic sample surveys. Installed as ``fertdesk_resources``."""
