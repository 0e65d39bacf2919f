//! The exports that go on to the system's own library.
