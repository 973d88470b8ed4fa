//! The names that the files of exported functions have in common.

pub(super) use std::ffi::{c_char, c_int, c_void};

pub(super) use super::answers::value_code;
pub(super) use super::clauses::take_clause;
pub(super) use super::convert::{
    self, Out, Text, UserData, choice, entry, null_argument, store, store_array,
};
pub(super) use super::errors::SATCORE_OK;
pub(super) use super::graph::NodeNumber;
pub(super) use super::handle::{Handle, Reply, State, call, call_infallible, call_with_input};
pub(super) use super::kept::read_result;
pub(super) use super::limits::stop_code;
pub(super) use super::solving::{answer_code, search, search_with_propagator};
pub(super) use crate::api::{Session, core_of, model_of};
pub(super) use crate::base::{Buffer, Error, Lit, Result};
