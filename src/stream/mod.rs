//! Tau in real time.
