//! Checks the arguments that C passes and converts them to Rust values, and stores results where C wants them.
//!
//! [`Text`] and [`Out`] wrap pointers that the header promises to be null or valid. Rust code cannot construct them;
//! they only arrive as arguments from C, so using them needs no `unsafe`. The header shows them as plain pointers.

use std::ffi::{CStr, CString, OsStr};
use std::mem::{self, MaybeUninit};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::slice;

use super::prelude::*;
use crate::circuit::Node;
use crate::formats::Input;

/// A C string that the caller passed, or null.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The string, which must be UTF-8. An error calls the argument `name`.
    pub(super) fn utf8(&self, name: &str) -> Result<&str> {
        str::from_utf8(self.bytes(name)?).map_err(|_| Error::InvalidArgument(format!("{name} is not UTF-8")))
    }

    /// The string as a path, which may hold any bytes.
    pub(super) fn path(&self) -> Result<&Path> {
        Ok(Path::new(OsStr::from_bytes(self.bytes("the path")?)))
    }

    /// Opens the file that the string names.
    pub(super) fn open(&self) -> Result<Input<'static>> {
        Input::open(self.path()?)
    }

    fn bytes(&self, name: &str) -> Result<&[u8]> {
        if self.is_null() {
            return Err(null_argument(name));
        }
        // SAFETY: C passes a string that ends in a zero byte and stays unchanged during the call.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }
}

/// Where the caller wants a result, or null. It cannot be a `&mut`, since C may pass one address for several results.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    pub(super) fn is_wanted(&self) -> bool {
        !self.0.is_null()
    }
}

/// Stores a result, if the caller wants it. The place may lie inside an array among the arguments, so store results
/// only after the last use of those arrays.
pub(super) fn store<T>(place: Out<T>, value: T) {
    if place.is_wanted() {
        // SAFETY: C passes null or a place for a `T`.
        unsafe { place.0.write(value) };
    }
}

/// Stores the address and the length of an array that outlives the call.
pub(super) fn store_array<T>(items: &[T], array: Out<*const T>, count: Out<usize>) {
    store(array, items.as_ptr());
    store(count, items.len());
}

/// The user's pointer that is passed to a callback.
#[derive(Clone, Copy)]
pub(super) struct UserData(pub *mut c_void);

// SAFETY: the pointer is only handed back to the user's callback, on the thread from which they call the solver.
unsafe impl Send for UserData {}

impl UserData {
    /// A closure that calls this method captures the whole wrapper, which is `Send`, and not just the field.
    pub fn get(self) -> *mut c_void {
        self.0
    }
}

#[cold]
pub(super) fn null_argument(name: &str) -> Error {
    Error::InvalidArgument(format!("{name} is a null pointer"))
}

/// Views an array in place. An empty one may be null. An error calls the items `what`.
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
        // SAFETY: `Lit` is a transparent `i32`, and each number is a valid literal.
        None => Ok(unsafe { slice::from_raw_parts(checked.as_ptr().cast(), count) }),
    }
}

/// Views literals as the numbers that C knows them by.
pub(super) fn numbers(literals: &[Lit]) -> &[i32] {
    // SAFETY: `Lit` is a transparent `i32`.
    unsafe { slice::from_raw_parts(literals.as_ptr().cast(), literals.len()) }
}

/// Converts a node. Whether the graph has such a node is checked when it is used.
pub(super) fn node(number: NodeNumber) -> Result<Node> {
    u32::try_from(number).map(Node::from_bits).map_err(|_| {
        Error::InvalidArgument(format!("{number} is not a node: it is an error code, or lacks satcore_not"))
    })
}

/// Converts an array of nodes.
///
/// # Safety
/// As for [`array`].
pub(super) unsafe fn nodes(numbers: *const NodeNumber, count: usize) -> Result<Buffer<Node>> {
    // SAFETY: the caller's promise.
    unsafe { array(numbers, count, "nodes") }?.iter().map(|&number| node(number)).collect()
}

/// Copies a C struct whose first field is its size, which must be `least` or more. A client that was compiled with
/// an older header passes a shorter struct, and the fields that it lacks become zero. `name` is the C type's name.
///
/// # Safety
/// `table` is null or has the size that it starts with. Zero is valid for the fields from offset `least` on.
pub(super) unsafe fn table<T>(table: *const T, least: usize, name: &str) -> Result<T> {
    // SAFETY: the caller's promise.
    let size =
        *unsafe { table.cast::<usize>().as_ref() }.ok_or_else(|| null_argument(&format!("the {name}")))?;
    if size < least || size % align_of::<T>() != 0 {
        return Err(Error::InvalidArgument(format!("{size} is not the size of a {name}")));
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: both structs have that many bytes, which are whole fields.
    unsafe {
        copy.as_mut_ptr().cast::<u8>().copy_from(table.cast(), size.min(size_of::<T>()));
        Ok(copy.assume_init())
    }
}

/// Like [`table`], for settings in which zero is each field's default. Null stands for all the defaults.
///
/// # Safety
/// As for [`table`], and zero is valid for every field.
pub(super) unsafe fn settings<T>(settings: *const T, name: &str) -> Result<T> {
    // SAFETY: the caller's promise.
    unsafe { if settings.is_null() { Ok(mem::zeroed()) } else { table(settings, size_of::<T>(), name) } }
}

/// The entry at an index that the caller gave. An error calls an entry `what`.
pub(super) fn entry<'a, T>(entries: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    let count = entries.len();
    let missing =
        || Error::InvalidArgument(format!("there is no {what} {index}: there are {count} of this kind"));
    entries.get(index).ok_or_else(missing)
}

/// Looks up a constant of the header in `choices`. `family` names those constants in an error.
pub(super) fn choice<T: Copy>(number: c_int, choices: &[(c_int, T)], family: &str) -> Result<T> {
    let chosen = choices.iter().find_map(|&(constant, meaning)| (constant == number).then_some(meaning));
    chosen.ok_or_else(|| Error::InvalidArgument(format!("{number} is not a {family} value")))
}

/// A C string of a text that holds no zero byte.
pub(super) fn c_string(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}
