"""The built-in methods, one folder each. Installed as ``fertdesk_plugins``."""
