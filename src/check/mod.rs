//! Checkers of models, proofs and traces. They share no logic with the engine.
