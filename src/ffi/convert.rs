//! Arguments from C, and results for it.

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{ptr, slice};

use super::gates::NodeNumber;
use crate::base::memory::Buffer;
use crate::circuit::Node;
use crate::{Error, Lit, Result};

/// The user's pointer for a callback.
#[derive(Clone, Copy)]
pub(super) struct UserData(*mut c_void);

// SAFETY: it is only handed back to the user's callback, on the thread from which they call the solver.
unsafe impl Send for UserData {}

impl UserData {
    pub fn new(pointer: *mut c_void) -> UserData {
        UserData(pointer)
    }

    pub fn get(self) -> *mut c_void {
        self.0
    }
}

#[cold]
pub(super) fn null_argument(name: &str) -> Error {
    Error::InvalidArgument(format!("{name} is a null pointer"))
}

/// Views an array of `what` in place. An empty one may be null.
///
/// # Safety
/// `items` is null or points to `count` items that stay unchanged while the result is used.
#[inline]
pub(super) unsafe fn array<'a, T>(items: *const T, count: usize, what: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if items.is_null() {
        return Err(null_argument(&format!("the array of {what}")));
    }
    // Catches a negative count that C converted to `size_t`.
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::InvalidArgument(format!("no array holds {count} {what}")));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { slice::from_raw_parts(items, count) })
}

/// Checks an array of literals and views it in place.
///
/// # Safety
/// As for [`array`].
pub(super) unsafe fn literals<'a>(numbers: *const i32, count: usize) -> Result<&'a [Lit]> {
    // SAFETY: the caller's promise.
    let checked = unsafe { array(numbers, count, "literals") }?;
    match checked.iter().find(|&&number| Lit::checked(number).is_none()) {
        Some(&number) => Err(Error::InvalidLiteral(number.into())),
        // SAFETY: `Lit` is a transparent `i32`, and each number is a valid one.
        None => Ok(unsafe { slice::from_raw_parts(checked.as_ptr().cast(), count) }),
    }
}

/// A node, which the graph has still to check.
pub(super) fn node(number: NodeNumber) -> Result<Node> {
    u32::try_from(number).map(Node::from_bits).map_err(|_| {
        Error::InvalidArgument(format!("{number} is not a node: it is an error code, or lacks satcore_not"))
    })
}

/// Copies an array of nodes.
///
/// # Safety
/// As for [`array`].
pub(super) unsafe fn nodes(numbers: *const NodeNumber, count: usize) -> Result<Buffer<Node>> {
    // SAFETY: the caller's promise.
    unsafe { array(numbers, count, "nodes") }?.iter().map(|&number| node(number)).collect()
}

/// Copies a table that starts with its size, which must be `least` or more. Fields beyond that size are zero.
/// C calls it `name`.
///
/// # Safety
/// `table` is null or has the size that it starts with. Zero is valid for the fields from `least` on.
pub(super) unsafe fn table<T>(table: *const T, least: usize, name: &str) -> Result<T> {
    // SAFETY: the caller's promise.
    let size =
        *unsafe { table.cast::<usize>().as_ref() }.ok_or_else(|| null_argument(&format!("the {name}")))?;
    if size < least || size % align_of::<T>() != 0 {
        return Err(Error::InvalidArgument(format!("{size} is not the size of a {name}")));
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: both tables have that many bytes, which are whole fields.
    unsafe {
        copy.as_mut_ptr().cast::<u8>().copy_from(table.cast(), size.min(size_of::<T>()));
        Ok(copy.assume_init())
    }
}

/// The entry at an index that the caller gave. `what` names one in an error.
pub(super) fn entry<'a, T>(entries: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    let count = entries.len();
    let missing =
        || Error::InvalidArgument(format!("there is no {what} {index}: there are {count} of this kind"));
    entries.get(index).ok_or_else(missing)
}

/// What a constant of the header stands for, among the `choices` of its `family`.
pub(super) fn choice<T: Copy>(number: c_int, choices: &[(c_int, T)], family: &str) -> Result<T> {
    let chosen = choices.iter().find_map(|&(constant, meaning)| (constant == number).then_some(meaning));
    chosen.ok_or_else(|| Error::InvalidArgument(format!("{number} is not a {family} value")))
}

/// Views a C string as UTF-8. `name` says in an error which argument it is.
///
/// # Safety
/// `string` is null or ends in a zero byte, and stays unchanged while the result is used.
pub(super) unsafe fn text<'a>(string: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the caller's promise.
    let string = unsafe { c_string(string, name) }?;
    string.to_str().map_err(|_| Error::InvalidArgument(format!("{name} is not UTF-8")))
}

/// Views a C string as a path, which may hold any bytes.
///
/// # Safety
/// As for [`text`].
pub(super) unsafe fn path<'a>(string: *const c_char) -> Result<&'a Path> {
    // SAFETY: the caller's promise.
    let string = unsafe { c_string(string, "the path") }?;
    Ok(Path::new(OsStr::from_bytes(string.to_bytes())))
}

unsafe fn c_string<'a>(string: *const c_char, name: &str) -> Result<&'a CStr> {
    // SAFETY: the caller's promise, as for `text`.
    if string.is_null() { Err(null_argument(name)) } else { Ok(unsafe { CStr::from_ptr(string) }) }
}

/// One of the library's own names or help texts, for a table that C reads.
pub(super) fn terminated(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

// Where the caller wants a result, or null. It is no `&mut`, since C may pass one address for several results. Only
// an export's argument list can make one, and the header shows it as a plain pointer.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    pub(super) fn is_wanted(&self) -> bool {
        !self.0.is_null()
    }
}

/// Stores a result, if the caller wants it. That may change an array among the arguments, so it comes last in a call.
pub(super) fn store<T>(place: Out<T>, value: T) {
    if place.is_wanted() {
        // SAFETY: the caller of the export passes null or a place for a `T`.
        unsafe { place.0.write(value) };
    }
}

/// Lends literals that the handle keeps.
pub(super) fn lend(literals: &[Lit], array: Out<*const i32>, count: Out<usize>) {
    store(array, literals.as_ptr().cast());
    store(count, literals.len());
}

/// Lends a copy of `text` in `lent` as a C string, or null if there is none.
pub(super) fn lend_text(text: Option<&str>, lent: &mut Buffer<u8>, string: Out<*const c_char>) {
    if string.is_wanted() {
        lent.clear();
        lent.extend(text.iter().flat_map(|text| text.bytes()).chain([0]));
        store(string, if text.is_some() { lent.as_ptr().cast() } else { ptr::null() });
    }
}

/// Lends values in `lent` as a C string of '0', '1' and 'x'.
pub(super) fn lend_vector(values: &[Option<bool>], lent: &mut Buffer<u8>, string: Out<*const c_char>) {
    lent.clear();
    lent.extend(values.iter().map(|value| value.map_or(b'x', |bit| b'0' + u8::from(bit))).chain([0]));
    store(string, lent.as_ptr().cast());
}
