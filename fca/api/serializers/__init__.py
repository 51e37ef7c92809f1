"""The shapes of requests and responses. A released key is never removed or given a new meaning."""
