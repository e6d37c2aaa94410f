//! Filters, envelopes and detectors: numbers in, numbers out.
