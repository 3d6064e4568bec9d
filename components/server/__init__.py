"""Server plumbing: requests, the cache, long jobs, serving and settings. No page code stands here."""
