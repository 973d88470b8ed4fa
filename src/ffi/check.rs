//! Checking models, proofs and traces.
