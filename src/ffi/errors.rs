//! Error codes, the last error of a handle, and the error callback.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::fmt::Display;
use std::io::Write;
use std::{env, io, process, ptr};

use super::handle::Handle;
use crate::Error;

/// The call succeeded.
pub const SATCORE_OK: c_int = 0;
/// The solver is NULL.
pub const SATCORE_ERROR_NULL_HANDLE: c_int = -1;
/// The call came from inside one of the solver's callbacks.
pub const SATCORE_ERROR_BUSY: c_int = -2;
/// 0 or INT32_MIN was given as a literal. In a clause this sticks.
pub const SATCORE_ERROR_INVALID_LITERAL: c_int = -3;
/// An unknown option, or a value outside its range.
pub const SATCORE_ERROR_INVALID_OPTION: c_int = -4;
/// An argument that names nothing, such as a NULL string or a dropped group.
pub const SATCORE_ERROR_INVALID_ARGUMENT: c_int = -5;
/// A call that the solver's state does not allow, such as asking for a value after UNSAT.
pub const SATCORE_ERROR_WRONG_STATE: c_int = -6;
/// A callback broke its contract.
pub const SATCORE_ERROR_CALLBACK: c_int = -7;
/// Malformed input.
pub const SATCORE_ERROR_PARSE: c_int = -8;
/// Reading or writing failed.
pub const SATCORE_ERROR_IO: c_int = -9;
/// Memory ran out. This sticks.
pub const SATCORE_ERROR_OUT_OF_MEMORY: c_int = -10;
/// A bug in satcore ended a call. This sticks.
pub const SATCORE_ERROR_POISONED: c_int = -11;

const NULL_HANDLE: &CStr = c"the solver is a null pointer";
const MESSAGE_BYTES: usize = 512;

/// Receives the code and the message of a failed call. The message lasts until the callback returns.
pub type ErrorCallback = Option<unsafe extern "C" fn(data: *mut c_void, code: c_int, message: *const c_char)>;

pub(super) fn code_of(error: &Error) -> c_int {
    match error {
        Error::InvalidLiteral(_) => SATCORE_ERROR_INVALID_LITERAL,
        Error::InvalidOption(_) => SATCORE_ERROR_INVALID_OPTION,
        Error::InvalidArgument(_) => SATCORE_ERROR_INVALID_ARGUMENT,
        Error::WrongState(_) => SATCORE_ERROR_WRONG_STATE,
        Error::Callback(_) => SATCORE_ERROR_CALLBACK,
        Error::Parse(_) => SATCORE_ERROR_PARSE,
        Error::Io(_) => SATCORE_ERROR_IO,
        Error::OutOfMemory => SATCORE_ERROR_OUT_OF_MEMORY,
        Error::Poisoned => SATCORE_ERROR_POISONED,
    }
}

/// The last failure of a handle. It allocates nothing, since that failure may be a lack of memory.
pub(super) struct ErrorLog {
    code: Cell<c_int>,
    /// UTF-8 that ends in a zero byte.
    message: Cell<[u8; MESSAGE_BYTES]>,
    callback: Cell<(ErrorCallback, *mut c_void)>,
    notifying: Cell<bool>,
    /// The code whose cause last went to standard error.
    announced: Cell<c_int>,
}

impl ErrorLog {
    pub fn new() -> ErrorLog {
        ErrorLog {
            code: Cell::new(SATCORE_OK),
            message: Cell::new([0; MESSAGE_BYTES]),
            callback: Cell::new((None, ptr::null_mut())),
            notifying: Cell::new(false),
            announced: Cell::new(SATCORE_OK),
        }
    }

    pub fn code(&self) -> c_int {
        self.code.get()
    }

    pub fn record(&self, code: c_int, message: &dyn Display) {
        let mut bytes = [0; MESSAGE_BYTES];
        if write!(&mut bytes[..MESSAGE_BYTES - 1], "{message}").is_err()
            && let Err(cut_character) = str::from_utf8(&bytes)
        {
            bytes[cut_character.valid_up_to()] = 0;
        }
        self.code.set(code);
        self.message.set(bytes);
    }

    /// Runs the error callback, except for a failure that it caused itself.
    pub fn notify(&self) {
        if let (Some(callback), data) = self.callback.get()
            && !self.notifying.replace(true)
        {
            let message = self.message.get();
            // SAFETY: the user vouched for the callback and its data, and the message ends in a zero byte.
            unsafe { callback(data, self.code(), message.as_ptr().cast()) };
            self.notifying.set(false);
        }
    }
}

/// Makes a failed solve known to a client that cannot ask why, and might read its 0 as an answer.
#[cold]
pub(super) fn announce(handle: Option<&Handle>) {
    let abort = env::var_os("SATCORE_ON_ERROR").is_some_and(|action| action.eq_ignore_ascii_case("abort"));
    let log = handle.map(|handle| &handle.errors);
    let known = log
        .is_some_and(|log| log.callback.get().0.is_some() || log.announced.replace(log.code()) == log.code());
    if abort || !known {
        // SAFETY: the last error ends in a zero byte, and no call comes between to replace it.
        let message = unsafe { CStr::from_ptr(satcore_last_error(handle)) };
        // There is nobody left to tell if this fails too.
        let _ = writeln!(io::stderr(), "satcore: cannot solve: {}", message.to_string_lossy());
    }
    if abort {
        process::abort();
    }
}

/// Why the last failed call failed, in UTF-8; empty if none has. The next failure overwrites the text.
/// Never NULL, even for a NULL solver.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error(solver: Option<&Handle>) -> *const c_char {
    solver.map_or(NULL_HANDLE.as_ptr(), |handle| handle.errors.message.as_ptr().cast_const().cast())
}

/// The code of the last failed call, or SATCORE_OK if none has failed.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_last_error_code(solver: Option<&Handle>) -> c_int {
    solver.map_or(SATCORE_ERROR_NULL_HANDLE, |handle| handle.errors.code())
}

/// Whether an error has stuck, so that the solver can only be released. True for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_is_stuck(solver: Option<&Handle>) -> bool {
    solver.is_none_or(Handle::is_stuck)
}

/// Has `callback` told of each failed call, in place of the message of `ipasir_solve` on standard error.
/// NULL detaches it. This works on a stuck solver too.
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
