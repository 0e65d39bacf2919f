//! Tests of the device, on the null backend.
