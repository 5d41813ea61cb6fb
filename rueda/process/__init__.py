"""One running process: the services that it hosts, their log, its ports, and how it stops."""
