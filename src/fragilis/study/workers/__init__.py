"""Where a study's analyses run: this machine's threads, or a cluster."""
