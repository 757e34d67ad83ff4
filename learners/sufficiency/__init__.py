"""AMβA: the search for small sufficient samples, and the replication of its paper."""
