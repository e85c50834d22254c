//! The reader, from text to diagnostics and elements.
