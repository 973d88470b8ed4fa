//! Cutting a job into shard files, working on one, and joining the results.
