//! Most errors leave the solver as it was. One that loses input, such as an invalid literal in a clause, leaves the
//! solver stuck: every later call fails with that error, and the solver can only be released.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString};
use std::io::{ErrorKind, Write};
use std::{env, io, process, ptr};

use super::prelude::*;
use crate::base::{Cause, Diagnostic};

/// The call succeeded.
pub const SATCORE_OK: c_int = 0;
/// The solver is NULL.
pub const SATCORE_ERROR_NULL_HANDLE: c_int = -1;
/// The call came from inside one of the solver's callbacks.
pub const SATCORE_ERROR_BUSY: c_int = -2;
/// 0 or INT32_MIN was given as a literal. In a clause, this leaves the solver stuck.
pub const SATCORE_ERROR_INVALID_LITERAL: c_int = -3;
/// The option is unknown, or the value is outside its range.
pub const SATCORE_ERROR_INVALID_OPTION: c_int = -4;
/// An argument is invalid, such as a NULL string or a dropped group.
pub const SATCORE_ERROR_INVALID_ARGUMENT: c_int = -5;
/// The solver's state does not allow the call, such as asking for a value after UNSAT.
pub const SATCORE_ERROR_WRONG_STATE: c_int = -6;
/// A callback broke its contract.
pub const SATCORE_ERROR_CALLBACK: c_int = -7;
/// The content of a file cannot be understood.
pub const SATCORE_ERROR_PARSE: c_int = -8;
/// Reading or writing failed.
pub const SATCORE_ERROR_IO: c_int = -9;
/// Memory ran out. The solver is stuck.
pub const SATCORE_ERROR_OUT_OF_MEMORY: c_int = -10;
/// A bug in satcore ended a call. The solver is stuck.
pub const SATCORE_ERROR_POISONED: c_int = -11;

/// The code of the last failed call, or SATCORE_OK if none has failed.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error_code(solver: Option<&Handle>) -> c_int {
    solver.map_or(SATCORE_ERROR_NULL_HANDLE, |handle| handle.errors.code())
}

/// The message of the last failed call, in UTF-8, or an empty string if none has failed. The next failure
/// overwrites the text. The result is never NULL, even for a NULL solver.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error(solver: Option<&Handle>) -> *const c_char {
    solver.map_or(c"the solver is a null pointer".as_ptr(), |handle| handle.errors.message.as_ptr().cast())
}

/// The file that the last error is about, in UTF-8, or NULL if it names none. The string lasts until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error_file(solver: Option<&Handle>) -> *const c_char {
    solver.and_then(|handle| Some(handle.errors.file.borrow().as_ref()?.as_ptr())).unwrap_or(ptr::null())
}

/// The line of that file, counted from 1, or 0 if the last error names none.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error_line(solver: Option<&Handle>) -> u64 {
    solver.map_or(0, |handle| handle.errors.line.get())
}

/// The last error is neither SATCORE_ERROR_PARSE nor SATCORE_ERROR_IO.
pub const SATCORE_CAUSE_NONE: c_int = 0;
/// The file breaks the rules of its format, or contradicts itself or another file.
pub const SATCORE_CAUSE_MALFORMED: c_int = 1;
/// The file ends too early.
pub const SATCORE_CAUSE_TRUNCATED: c_int = 2;
/// The file may be valid, but uses a feature that satcore does not read.
pub const SATCORE_CAUSE_UNSUPPORTED: c_int = 3;
/// The file exceeds a limit of size or nesting.
pub const SATCORE_CAUSE_TOO_LARGE: c_int = 4;
/// The file or its directory does not exist.
pub const SATCORE_CAUSE_NOT_FOUND: c_int = 5;
/// The system could not read or write the file for another reason.
pub const SATCORE_CAUSE_IO: c_int = 6;

/// What was wrong with the file of the last error, as a SATCORE_CAUSE_* value. Later versions may add values.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error_cause(solver: Option<&Handle>) -> c_int {
    match solver.and_then(|handle| handle.errors.cause.get()) {
        None => SATCORE_CAUSE_NONE,
        Some(Cause::Malformed) => SATCORE_CAUSE_MALFORMED,
        Some(Cause::Truncated) => SATCORE_CAUSE_TRUNCATED,
        Some(Cause::Unsupported) => SATCORE_CAUSE_UNSUPPORTED,
        Some(Cause::TooLarge) => SATCORE_CAUSE_TOO_LARGE,
        Some(Cause::Io(ErrorKind::NotFound)) => SATCORE_CAUSE_NOT_FOUND,
        Some(Cause::Io(_)) => SATCORE_CAUSE_IO,
    }
}

/// Whether an error has left the solver stuck, so that it can only be released. True for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_is_stuck(solver: Option<&Handle>) -> bool {
    solver.is_none_or(Handle::is_stuck)
}

/// Receives the code and the message of a failed call. The message lasts until the callback returns.
pub type ErrorCallback = Option<unsafe extern "C" fn(data: *mut c_void, code: c_int, message: *const c_char)>;

/// Sets a callback for each failed call, or removes it if `callback` is NULL. While one is set, `ipasir_solve`
/// writes no message to standard error. This works on a stuck solver too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_error_callback(
    solver: Option<&Handle>,
    data: *mut c_void,
    callback: ErrorCallback,
) -> c_int {
    let Some(handle) = solver else { return SATCORE_ERROR_NULL_HANDLE };
    handle.errors.callback.set((callback, data));
    SATCORE_OK
}

pub(super) fn code_of(error: &Error) -> c_int {
    match error {
        Error::InvalidLiteral(_) => SATCORE_ERROR_INVALID_LITERAL,
        Error::InvalidOption(_) => SATCORE_ERROR_INVALID_OPTION,
        Error::InvalidArgument(_) => SATCORE_ERROR_INVALID_ARGUMENT,
        Error::WrongState(_) | Error::Stopped(_) => SATCORE_ERROR_WRONG_STATE,
        Error::Callback(_) => SATCORE_ERROR_CALLBACK,
        Error::Parse(_) => SATCORE_ERROR_PARSE,
        Error::Io(_) => SATCORE_ERROR_IO,
        Error::OutOfMemory => SATCORE_ERROR_OUT_OF_MEMORY,
        Error::Poisoned => SATCORE_ERROR_POISONED,
    }
}

const MESSAGE_BYTES: usize = 512;

/// The last failure of a handle. The message has a fixed buffer, since the failure may be a lack of memory.
pub(super) struct ErrorLog {
    code: Cell<c_int>,
    /// UTF-8 that ends in a zero byte.
    message: Cell<[u8; MESSAGE_BYTES]>,
    file: RefCell<Option<CString>>,
    line: Cell<u64>,
    cause: Cell<Option<Cause>>,
    callback: Cell<(ErrorCallback, *mut c_void)>,
    callback_is_running: Cell<bool>,
    /// The code of the last error that went to standard error.
    printed: Cell<c_int>,
}

impl ErrorLog {
    pub fn new() -> ErrorLog {
        ErrorLog {
            code: Cell::new(SATCORE_OK),
            message: Cell::new([0; MESSAGE_BYTES]),
            file: RefCell::new(None),
            line: Cell::new(0),
            cause: Cell::new(None),
            callback: Cell::new((None, ptr::null_mut())),
            callback_is_running: Cell::new(false),
            printed: Cell::new(SATCORE_OK),
        }
    }

    pub fn code(&self) -> c_int {
        self.code.get()
    }

    /// Replaces the last failure. A message that is too long is cut between two characters.
    pub fn record(&self, code: c_int, error: &Error) {
        let mut bytes = [0; MESSAGE_BYTES];
        if write!(&mut bytes[..MESSAGE_BYTES - 1], "{error}").is_err()
            && let Err(cut_character) = str::from_utf8(&bytes)
        {
            bytes[cut_character.valid_up_to()] = 0;
        }
        self.code.set(code);
        self.message.set(bytes);
        let diagnostic = error.diagnostic();
        self.file.replace(diagnostic.and_then(Diagnostic::file).map(convert::c_string));
        self.line.set(diagnostic.and_then(Diagnostic::line).unwrap_or(0));
        self.cause.set(diagnostic.map(Diagnostic::cause));
    }

    /// Runs the error callback, unless the failed call came from that callback.
    pub fn notify(&self) {
        if let (Some(callback), data) = self.callback.get()
            && !self.callback_is_running.replace(true)
        {
            let message = self.message.get();
            // SAFETY: the user vouched for the callback and its data, and the message ends in a zero byte.
            unsafe { callback(data, self.code(), message.as_ptr().cast()) };
            self.callback_is_running.set(false);
        }
    }
}

/// Prints why a solve of IPASIR or IPAMIR failed, since their clients cannot ask, and might take the result for an
/// answer. A repeated error is printed once, and none if there is an error callback. `SATCORE_ON_ERROR=abort` always
/// prints, and then aborts.
#[cold]
pub(super) fn print_failed_solve(handle: Option<&Handle>) {
    let abort = env::var_os("SATCORE_ON_ERROR").is_some_and(|action| action.eq_ignore_ascii_case("abort"));
    let log = handle.map(|handle| &handle.errors);
    let user_knows = log
        .is_some_and(|log| log.callback.get().0.is_some() || log.printed.replace(log.code()) == log.code());
    if abort || !user_knows {
        // SAFETY: the message ends in a zero byte, and no call can replace it while it is used here.
        let message = unsafe { CStr::from_ptr(satcore_last_error(handle)) };
        // If this fails too, there is no other way to tell the user.
        let _ = writeln!(io::stderr(), "satcore: cannot solve: {}", message.to_string_lossy());
    }
    if abort {
        process::abort();
    }
}
