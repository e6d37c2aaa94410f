//! Measurements of a recording, and the report that shows them.
