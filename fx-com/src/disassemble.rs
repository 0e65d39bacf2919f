//! Listings of shaders and effects.
