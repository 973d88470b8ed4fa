//! One large job as files that other machines work on.
