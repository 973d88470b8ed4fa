//! Reading that can be stopped. When the run should stop, these functions give up with an I/O error, which
//! [`Run::unless_stopped`] tells from a real one.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::HumanBytes;
use satcore::circuit::{Circuit, Netlist};
use satcore::formats::Input;
use satcore::shards::Monitor;
use satcore::{Result, Session};

use super::{Run, io_error};

impl Run {
    pub fn open(&'static self, path: &Path) -> Result<Input<'static>> {
        Input::open_through(path, |file| StoppableFile { run: self, file, bytes_read: 0 })
    }

    pub fn open_circuit(&'static self, path: &Path) -> Result<Circuit> {
        self.read_circuit(self.open(path)?)
    }

    pub fn open_netlist(&'static self, path: &Path) -> Result<Netlist> {
        self.read_netlist(self.open(path)?)
    }

    /// Reads a file into `session`, or gives an empty session and `None` after a stop.
    pub fn read_into<T: Send + 'static>(
        &'static self,
        mut session: Session,
        path: &Path,
        read: fn(Input<'static>, &mut Session) -> Result<T>,
    ) -> Result<(Session, Option<T>)> {
        let work = |input| {
            self.on_another_thread(move || read(input, &mut session).map(|file| (session, Some(file))))
        };
        Ok(self.unless_stopped(self.open(path).and_then(work))?.unwrap_or_default())
    }

    /// For work that never polls, such as hashing a circuit or encoding a constraint that has been read. After a stop
    /// the thread is left to end with the process.
    pub fn on_another_thread<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        let worker = std::thread::Builder::new().spawn(move || _ = sender.send(work()));
        let worker = worker.map_err(|error| io_error(format!("cannot start a thread: {error}")))?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if self.stop_reason().is_none() => {}
                Err(RecvTimeoutError::Timeout) => return Err(io_error("stopped")),
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("only a panic sends nothing"))
                }
            }
        }
    }
}

struct StoppableFile {
    run: &'static Run,
    file: File,
    bytes_read: u64,
}

impl Read for StoppableFile {
    /// Waits for data 10 ms at a time, so that a stop is noticed even while a pipe is silent.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut request = libc::pollfd { fd: self.file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        while !self.run.poll(format_args!("read {}", HumanBytes(self.bytes_read))) {
            // SAFETY: the pointer is to one live `pollfd`.
            if unsafe { libc::poll(&mut request, 1, 10) } > 0 {
                return self.file.read(buffer).inspect(|&count| self.bytes_read += count as u64);
            }
        }
        Err(io::Error::other("stopped"))
    }
}
