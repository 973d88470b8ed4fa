//! The C ABI: its headers, its stability, and C programs that use it.

#[path = "../common/mod.rs"]
mod common;

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod abi;
mod header;
#[cfg(target_os = "linux")]
mod programs;
