//! The names that nearly every file of exported functions needs.

pub(super) use std::ffi::{c_char, c_int, c_void};

pub(super) use super::convert::{self, Out, Text, choice, entry, null_argument, store};
pub(super) use super::errors::SATCORE_OK;
pub(super) use super::graph::NodeNumber;
pub(super) use super::handle::{Handle, Reply, State, call, call_infallible};
pub(super) use super::kept::read_result;
pub(super) use crate::api::Session;
pub(super) use crate::base::error::{Error, Result};
pub(super) use crate::base::lit::Lit;
pub(super) use crate::base::memory::Buffer;
